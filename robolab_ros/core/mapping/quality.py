"""How good a map is: the loops that were closed, and the places where it disagrees with itself."""

from typing import NamedTuple

from robolab_ros.core.geometry.pose import Pose


class Disagreement(NamedTuple):
    """Walls that one visit saw where another saw free space: an open loop, or something that moved."""

    x: float  # m, in the map frame
    y: float
    length: float  # m of such wall

    def __str__(self) -> str:
        place = f"({self.x:.1f}, {self.y:.1f})"
        return f"the map disagrees with itself near {place}, over {self.length:.0f} m of wall"


class OdometryFault(NamedTuple):
    """A step of the odometry that was not believed."""

    step: Pose  # what the odometry claimed
    impossible: bool  # no robot can make it; else the scans contradicted it
    bridged: bool  # scan matching found the true step

    def __str__(self) -> str:
        size = f"{self.step.distance_to((0, 0)):.2f} m and {abs(self.step.yaw):.2f} rad"
        what = (
            f"the odometry jumped by {size}"
            if self.impossible
            else f"the scans contradict the odometry's {size}"
        )
        return (
            f"{what}; {'bridged by scan matching' if self.bridged else 'the robot is taken to have stayed'}"
        )


class MapQuality(NamedTuple):
    loops_closed: int = 0  # how often the robot came back to a place and recognised it
    disagreements: tuple[Disagreement, ...] = ()  # the worst first
