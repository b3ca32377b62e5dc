"""All that a mapper knows, as plain values. `formats.mapper_state` stores it."""

from typing import NamedTuple

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.occupancy import LogOdds
from robolab_ros.core.mapping.pose_graph import Edge
from robolab_ros.core.scan import Beams


class SubmapState(NamedTuple):
    pose: Pose  # in the map frame
    keyframes: list[tuple[Beams, Pose]]  # each with the base's pose in the submap's frame
    first_visit: bool
    superseded: bool


class SlamState(NamedTuple):
    submaps: list[SubmapState]
    edges: list[Edge]  # between submaps, by their index
    loops_closed: int


class MapperState(NamedTuple):
    log_odds: LogOdds
    slam: SlamState | None = None  # None for a map that was drawn at given poses


def check_continuable(state: MapperState, by_slam: bool) -> None:
    """Keyframes and grid must go on together, or a redrawn map would lose what only the grid has."""
    if by_slam and not state.slam:
        raise InputError("this map was drawn at given poses, so SLAM has no scans to find the robot by")
    if state.slam and not by_slam:
        raise InputError("this map was made by SLAM, so it can only go on by SLAM")
