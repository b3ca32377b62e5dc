"""What a stack will do with a robot, in that robot's own terms."""

from collections.abc import Iterator, Mapping
from typing import Any

from robolab_ros.bringup.stack import NodeDescription, Stack
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.zones.collision_monitor import Zone
from robolab_ros.formats.collision_zones import parse_zones
from robolab_ros.formats.text import blame

_Line = tuple[str, str]
_SOURCES = ("scan_topics", "cloud_topics", "range_topics")


def robot_report(stack: Stack, simulated: bool) -> str:
    """It reads the nodes' final parameters, so it cannot differ from what they get."""
    nodes = {node.executable: node for node in stack.nodes}
    driver = stack.robot.defaults_for("driver") | dict(nodes["driver"].parameters)
    with blame("driver"):
        lines = [*_base(DriverParameters.pick(driver)), *(() if simulated else _wiring(nodes, driver))]
        lines += [("zone", _zone(zone)) for zone in parse_zones(str(driver.get("collision_zones", "")))]
    walls = nodes["virtual_walls"].parameters if "virtual_walls" in nodes else {}
    masks = (("keep-outs", walls.get("keepout_mask")), ("slow areas", driver.get("speed_mask")))
    return "\n".join(f"{label + ':':12}{text}" for label, text in (*lines, *masks) if text)


def _base(driver: DriverParameters) -> Iterator[_Line]:
    yield "body", _outline(driver.body)
    preferred = driver.safety_margin + driver.comfort_margin
    yield "margins", f"{driver.safety_margin:g} m at least, and {preferred:.3g} m where there is room"
    backward = min(driver.max_speed, driver.max_reverse_speed)
    yield (
        "speed",
        f"{driver.max_speed:g} m/s forward, {backward:g} m/s backward, {driver.max_turn_rate:g} rad/s",
    )
    yield (
        "braking",
        f"{driver.max_acceleration:g} m/s^2, {driver.turn_acceleration:.3g} rad/s^2; it speeds up alike",
    )
    yield "base", f"taken to stop when it has had no command for {driver.command_timeout:g} s"
    yield "arrival", f"within {driver.goal_tolerance:g} m and {driver.heading_tolerance:g} rad"


def _wiring(nodes: Mapping[str, NodeDescription], driver: Mapping[str, Any]) -> Iterator[_Line]:
    frames = {"map_frame": "map", "odom_frame": "odom", "base_frame": "base_link"}
    yield "frames", " -> ".join(driver.get(name, default) for name, default in frames.items())
    if "localizer" in nodes:
        yield "localizes", f"by {nodes['localizer'].parameters.get('scan_topic', 'scan')}"
    if "mapper" in nodes:
        yield "maps", f"by {nodes['mapper'].remap.get('scan', 'scan')}"
    lists = [driver.get(name, "") for name in _SOURCES]
    topics = [topic for names in lists for topic in (names if isinstance(names, list) else names.split(","))]
    if len(topics := [topic for topic in topics if topic]) > 1:
        advice = "it waits for each. Leave out those that this robot lacks: --set driver.optional_topics=A,B"
        yield "obstacles", f"from {', '.join(topics)}\n{'':12}{advice}"
    elif topics:
        yield "obstacles", f"from {topics[0]}"
    yield "commands", f"on {nodes['driver'].remap.get('cmd_vel', 'cmd_vel')}"


def _zone(zone: Zone) -> str:
    action, outline = zone.action, zone.shapes[0].outline
    effect = {
        "stop": "stops it",
        "slowdown": f"slows it to {action.slowdown_ratio:.0%}",
        "limit": f"limits it to {action.linear_limit:g} m/s and {action.angular_limit:g} rad/s",
        "approach": f"keeps it {action.time_before_collision:g} s from a collision",
    }[action.action_type]
    shape = (
        "its shape goes by the velocity" if zone.shapes[1:] else _outline(outline) if outline else "the body"
    )
    return f"{zone.name} {effect} ({shape})"


def _outline(outline: Footprint) -> str:
    if outline.is_disc:
        return f"a disc of radius {outline.inscribed_radius:g} m"
    rear, right, front, left = outline.bounds
    return f"a polygon {front - rear:.3g} m long and {left - right:.3g} m wide, to {front:.3g} m ahead"
