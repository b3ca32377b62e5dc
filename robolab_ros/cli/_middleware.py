"""Where this shell's nodes look for others."""

import os

_DISCOVERY_SETTINGS = (
    "RMW_IMPLEMENTATION",
    "ROS_DISCOVERY_SERVER",
    "ROS_AUTOMATIC_DISCOVERY_RANGE",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
    "CYCLONEDDS_URI",
    "ZENOH_SESSION_CONFIG_URI",
    "ZENOH_CONFIG_OVERRIDE",
)


def describe_middleware() -> str:
    settings = [f"{name}={os.environ[name]}" for name in _DISCOVERY_SETTINGS if os.environ.get(name)]
    return ", ".join([f"ROS domain {os.environ.get('ROS_DOMAIN_ID') or 0}", *settings])


def see_whole_graph() -> None:
    """Call it before ROS starts. A discovery server tells other clients only of the topics that they use."""
    if os.environ.get("ROS_DISCOVERY_SERVER"):
        os.environ["ROS_SUPER_CLIENT"] = "TRUE"
