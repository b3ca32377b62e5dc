"""Takes a nav_msgs/Path from ROS three times as fast, so that its goal is acknowledged in time.

Nav2's behaviour tree waits 20 ms for that. For each pose, ROS's converter builds 14 objects with default
values and checked fields, up to 60 us in all. It looks their classes up by name each time, so it can be
handed subclasses that do neither. It sets every field itself.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion
from std_msgs.msg import Header


def _unchecked(kind: Any) -> Any:
    slots = tuple(kind.get_fields_and_field_types())
    members = {"__slots__": slots, "__init__": object.__init__, "__class__": kind}  # == compares __class__
    return type(kind)(kind.__name__, (kind,), members)


_SUBCLASSES = {kind: _unchecked(kind) for kind in (Time, Header, Point, Quaternion, Pose, PoseStamped)}


@contextmanager
def unchecked_poses() -> Iterator[None]:
    """For messages that are taken within the block. Nothing else belongs in it."""
    for kind, subclass in _SUBCLASSES.items():
        setattr(sys.modules[kind.__module__], kind.__name__, subclass)
    try:
        yield
    finally:
        for kind in _SUBCLASSES:
            setattr(sys.modules[kind.__module__], kind.__name__, kind)
