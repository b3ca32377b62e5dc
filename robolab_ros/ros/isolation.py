"""Keeps a run's traffic on this machine and in a domain of its own, so that it never drives a real robot."""

import fcntl
import os
import random
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from robolab_ros.core.errors import JobFailed

# Higher domains use Linux's ephemeral ports; people give their robots the lowest.
_DOMAINS = range(50, 102)
_WAYS_OUT = ("ROS_STATIC_PEERS", "ROS_DISCOVERY_SERVER", "CYCLONEDDS_URI")
_PROFILES = ("FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE")


@contextmanager
def private_domain() -> Iterator[int]:
    """Set the environment for contexts and processes that start within the block."""
    changes: dict[str, str | None] = dict.fromkeys(_WAYS_OUT + _PROFILES)
    changes["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    changes["ROS_LOCALHOST_ONLY"] = "1" if os.environ.get("ROS_DISTRO") == "humble" else None
    with _unused_domain() as domain:
        changes["ROS_DOMAIN_ID"] = str(domain)
        before = {name: os.environ.get(name) for name in changes}
        _set_environment(changes)
        try:
            yield domain
        finally:
            _set_environment(before)


@contextmanager
def _unused_domain() -> Iterator[int]:
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        if str(domain) == os.environ.get("ROS_DOMAIN_ID"):
            continue
        try:
            lock = os.open(
                Path(tempfile.gettempdir()) / f"robolab-domain-{domain}", os.O_CREAT | os.O_NOFOLLOW
            )
        except OSError:  # another user's
            continue
        try:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            yield domain
            return
        finally:
            os.close(lock)
    raise JobFailed(f"all {len(_DOMAINS)} private ROS domains are taken by other runs")


def _set_environment(values: dict[str, str | None]) -> None:
    for name, value in values.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
