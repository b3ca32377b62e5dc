"""The faults that a mission's robot may have, each of a size that real robots show."""

import math
from collections.abc import Callable
from typing import Any

from robolab_ros.soak.setting import Entries, Setting

_NODES = ("driver", "bt_navigator", "amcl", "map_server", "odometry")


def _fault(kind: str, **values: Any) -> Entries:
    return {"faults": [{"type": kind, **values}]}


def _choice(setting: Setting, *values: str) -> str:
    return str(setting.rng.choice(values))


def _push(setting: Setting) -> Entries:
    x, y, yaw = setting.signed(0, 0.3), setting.signed(0, 0.3), setting.signed(0, 0.5)
    return _fault("pushed", **setting.period(0.5, 1.5), x=x, y=y, yaw=yaw)


def _carrying(setting: Setting) -> Entries:
    """To the start or a goal, which the changes to the world leave free."""
    x, y, _ = setting.stops[setting.rng.integers(len(setting.stops))]
    return _fault("carried", **setting.period(2, 6), x=x, y=y, yaw=setting.between(-math.pi, math.pi))


def _cover(setting: Setting) -> Entries:
    sector = {"bearing": setting.signed(0, 1.6), "width": setting.between(0.4, 1.5)}
    return _fault(
        "covered_lidar", **setting.period(5, 40), **sector, reading=_choice(setting, "nan", "zero", "inf")
    )


def _skew(setting: Setting) -> Entries:
    offset = round(setting.signed(1, 1) * 0.2 ** setting.between(1, 3.5), 3)
    return _fault("clock_skew", node=_choice(setting, *_NODES[:3]), offset=offset)


FAULTS: dict[str, Callable[[Setting], Entries]] = {
    "deadband": lambda s: _fault("deadband", speed=s.between(0, 0.05), turn=s.between(0.1, 0.35)),
    "lag": lambda s: _fault("lag", time_constant=s.between(0.1, 0.5)),
    "weak brakes": lambda s: _fault("weak_brakes", share=s.between(0.5, 0.8)),
    "dead motor": lambda s: _fault(
        "dead_motor", start=s.period(1, 1)["start"], wheel=_choice(s, "left", "right")
    ),
    "emergency stop": lambda s: _fault("held", **s.period(3, 20)),
    "push": _push,
    "carried": _carrying,
    "covered lidar": _cover,
    "tilted lidar": lambda s: _fault("tilted_lidar", **s.period(3, 20), pitch=s.signed(0.02, 0.08)),
    "clock skew": _skew,
    "restart": lambda s: _fault("restart", **s.period(1, 4), node=_choice(s, *_NODES)),
}
