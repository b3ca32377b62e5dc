"""Keeps a run's traffic on this machine and in a domain of its own, so that it never drives a real robot."""

import fcntl
import os
import random
import shlex
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from robolab_ros.core.errors import JobFailed

# Higher domains use Linux's ephemeral ports; people give their robots the lowest.
_DOMAINS = range(50, 102)
_WAYS_OUT = (
    "ROS_STATIC_PEERS",
    "ROS_DISCOVERY_SERVER",
    "ROS_SUPER_CLIENT",
    "ROS2_EASY_MODE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTDDS_ENVIRONMENT_FILE",
    "ZENOH_SESSION_CONFIG_URI",
    "ZENOH_ROUTER_CONFIG_URI",
    "ZENOH_CONFIG_OVERRIDE",
)
# Without multicast, Cyclone DDS gives each process a numbered port, and by itself has numbers for about ten.
_CYCLONE_SETTINGS = "<Discovery><MaxAutoParticipantIndex>64</MaxAutoParticipantIndex></Discovery>"


@contextmanager
def private_domain() -> Iterator[int]:
    """Take a domain that no other run has, for contexts and processes that start within the block."""
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) != os.environ.get("ROS_DOMAIN_ID"):
            with _claim(domain) as ours:
                if ours:
                    with local_domain(domain):
                        yield domain
                    return
    raise JobFailed(f"all {len(_DOMAINS)} private ROS domains are taken by other runs")


@contextmanager
def local_domain(domain: int) -> Iterator[None]:
    """Set the environment to that domain, on this machine alone."""
    changes = _local_environment(domain)
    before = {name: os.environ.get(name) for name in changes}
    _set_environment(changes)
    try:
        yield
    finally:
        _set_environment(before)


def client_command(domain: int) -> str:
    """A line for another shell, after which its programs are in that domain as `local_domain` sets it."""
    changes = _local_environment(domain)
    exported = " ".join(f"{name}={shlex.quote(value)}" for name, value in changes.items() if value)
    return f"export {exported}; unset {' '.join(name for name, value in changes.items() if not value)}"


def domains_in_use() -> list[int]:
    """The private domains of the runs that are up."""
    taken = []
    for domain in _DOMAINS:
        with _claim(domain) as free:
            taken += [domain] if free is False else []
    return taken


@contextmanager
def _claim(domain: int) -> Iterator[bool | None]:
    """True while we hold its lock, False if another run does, None if its file is closed to us."""
    path = Path(tempfile.gettempdir()) / f"robolab-domain-{domain}"
    with ExitStack() as stack:
        try:
            lock = os.open(path, os.O_CREAT | os.O_NOFOLLOW, 0o644)
            stack.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            outcome: bool | None = True
        except OSError as error:
            outcome = False if isinstance(error, BlockingIOError) else None
        yield outcome


def _local_environment(domain: int) -> dict[str, str | None]:
    """None unsets a variable."""
    return {
        "ROS_DOMAIN_ID": str(domain),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_LOCALHOST_ONLY": "1" if os.environ.get("ROS_DISTRO") == "humble" else None,  # it has no range
        "CYCLONEDDS_URI": _CYCLONE_SETTINGS,
        **dict.fromkeys(_WAYS_OUT),
    }


def _set_environment(values: dict[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
