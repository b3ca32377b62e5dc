"""What can go wrong with a simulated robot. A world lists its faults; only the simulator applies them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.parameters import Parameters, parameter

FOR_EVER = 1e9  # s


@dataclass(frozen=True)
class Fault(Parameters):
    start: float = parameter(0.0, "When it begins", "s", 0.0, FOR_EVER)
    end: float = parameter(FOR_EVER, "When it is over", "s", 0.0, FOR_EVER)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end <= self.start:
            raise InputError(f"end must come after start, which is {self.start:g} s")


@dataclass(frozen=True)
class Deadband(Fault):
    speed: float = parameter(0.0, "The base ignores a speed below this", "m/s", 0.0, 20.0)
    turn: float = parameter(0.0, "The base ignores a turn rate below this", "rad/s", 0.0, 50.0)


@dataclass(frozen=True)
class Lag(Fault):
    time_constant: float = parameter(0.5, "The wheels follow 63% of a step in this time", "s", 0.001, 10.0)


@dataclass(frozen=True)
class WeakBrakes(Fault):
    share: float = parameter(0.5, "Of the stated acceleration, when a wheel slows down", "", 0.01, 1.0)


@dataclass(frozen=True)
class DeadMotor(Fault):
    wheel: str = parameter("left", "The wheel that no longer turns", choices=("left", "right"))


@dataclass(frozen=True)
class Held(Fault):
    """The base ignores `cmd_vel`: it stands, as by an emergency stop, or obeys a joystick."""

    speed: float = parameter(0.0, "What the joystick asks for", "m/s", -20.0, 20.0)
    turn: float = parameter(0.0, "What the joystick asks for", "rad/s", -50.0, 50.0)


@dataclass(frozen=True)
class _Displaced(Fault):
    """Someone moves the robot between `start` and `end`, and its encoders show nothing of it."""

    x: float = parameter(0.0, "In the world", "m")
    y: float = parameter(0.0, "In the world", "m")
    yaw: float = parameter(0.0, "In the world", "rad")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.end == FOR_EVER:
            raise InputError("it needs an end")


@dataclass(frozen=True)
class Pushed(_Displaced):
    """It slides by x, y and yaw, as far as there is room."""


@dataclass(frozen=True)
class Carried(_Displaced):
    """It is lifted over everything, and put down at x, y and yaw."""

    @property
    def place(self) -> Pose:
        return Pose(self.x, self.y, self.yaw)


@dataclass(frozen=True)
class CoveredLidar(Fault):
    bearing: float = parameter(0.0, "Middle of the covered sector, in the base frame", "rad", -7.0, 7.0)
    width: float = parameter(1.0, "Of that sector", "rad", 0.0, 6.2832)
    reading: str = parameter("nan", "What its beams read", choices=("nan", "zero", "inf"))


@dataclass(frozen=True)
class TiltedLidar(Fault):
    """Its beams meet the floor on one side, and pass over the walls on the other. TF does not know."""

    roll: float = parameter(0.0, "Left side up", "rad", -1.0, 1.0)
    pitch: float = parameter(0.0, "Front down", "rad", -1.0, 1.0)


@dataclass(frozen=True)
class NodeFault(Fault):
    node: str = parameter("driver", "The node's name in the stack")


@dataclass(frozen=True)
class ClockSkew(NodeFault):
    offset: float = parameter(0.0, "How far the node's clock is ahead of the others'", "s", -3600.0, 3600.0)

    @property
    def topic(self) -> str:
        """On which the simulator gives that node its time."""
        return f"skewed_clock/{self.node}"


@dataclass(frozen=True)
class Restart(NodeFault):
    """The node is killed at `start`, and started again at `end`."""


FAULT_TYPES: dict[str, type[Fault]] = {
    "deadband": Deadband,
    "lag": Lag,
    "weak_brakes": WeakBrakes,
    "dead_motor": DeadMotor,
    "held": Held,
    "pushed": Pushed,
    "carried": Carried,
    "covered_lidar": CoveredLidar,
    "tilted_lidar": TiltedLidar,
    "clock_skew": ClockSkew,
    "restart": Restart,
}

_Kind = TypeVar("_Kind", bound=Fault)


def active(faults: Iterable[Fault], kind: type[_Kind], time: float) -> list[_Kind]:
    """Those of one kind that are in force at that time."""
    return [fault for fault in faults if isinstance(fault, kind) and fault.start <= time < fault.end]
