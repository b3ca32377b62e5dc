"""What the walls leave open: the junctions of the corridor that the robot is in, and doorways anywhere."""

import enum
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import nearest_on_segments
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception._mouths import Mouth, find_mouths
from robolab_ros.core.scan import Beams

_PARALLEL = math.radians(12)


@dataclass(frozen=True)
class OpeningParameters(Parameters):
    """Which gaps count as openings for a robot of this size."""

    robot_radius: float = parameter(0.17, "Radius of the robot's body", "m", 0.001, 10.0)
    passage_margin: float = parameter(0.03, "Room that the body needs on each side of a gap", "m", 0.0, 5.0)
    max_width: float = parameter(3.0, "The widest corridor", "m", 0.01, 100.0)
    max_door_width: float = parameter(1.5, "The widest doorway", "m", 0.01, 100.0)
    junction_range: float = parameter(2.0, "How far ahead a junction may begin", "m", 0.01, 100.0)

    @property
    def narrowest(self) -> float:
        return 2 * (self.robot_radius + self.passage_margin)

    @property
    def slack(self) -> float:
        """How far from a wall's line a return may lie and still be the wall."""
        return self.robot_radius / 4


class Kind(enum.IntEnum):
    """What sort of junction or doorway an opening is."""

    CORNER = 1  # the corridor turns left or right
    SIDE_OPENING = 2  # it goes on, and another leaves to one side
    T_JUNCTION = 3
    CROSS_JUNCTION = 4
    DEAD_END = 5
    DOORWAY = 6


class Opening(NamedTuple):
    """A junction or a doorway that a scan shows."""

    kind: Kind
    x: float  # m; a junction's place on the corridor's centre line, or the middle of a doorway
    y: float
    heading: float  # rad, along the corridor or through the doorway
    width: float  # m, of the corridor or the doorway
    left: float = 0.0  # m, the width of the way that leaves to the left; 0 if there is none
    right: float = 0.0

    @property
    def pose(self) -> Pose:
        return Pose(self.x, self.y, self.heading)


class Corridor(NamedTuple):
    """The corridor that the robot stands in."""

    axis: Pose  # on the centre line beside the robot, facing the way that the robot more nearly does
    width: float  # m
    ends_at: float  # m along the axis, where the last wall in view on either side stops


def find_corridor(segments: Floats, max_width: float) -> Corridor | None:
    """The nearest pair of parallel walls with the origin between them. Segments are as extracted."""
    spans = segments[:, 2:] - segments[:, :2]
    lengths = np.hypot(*spans.T)
    distances = np.array([nearest_on_segments(0.0, 0.0, row[None])[0] for row in segments])
    # The sensor is on the left of each segment: a right-hand wall runs forward, a left-hand one back.
    lengthwise = (np.abs(spans[:, 0]) > np.abs(spans[:, 1])) & (lengths > distances / 4)
    order = [i for i in np.argsort(distances) if lengthwise[i] and distances[i] < max_width]
    rights, lefts = [i for i in order if spans[i, 0] > 0], [i for i in order if spans[i, 0] < 0]
    for _, left, right in sorted((distances[i] + distances[j], i, j) for i in lefts for j in rights):
        if -spans[left] @ spans[right] < math.cos(_PARALLEL) * lengths[left] * lengths[right]:
            continue
        x, y = spans[right] * lengths[right] - spans[left] * lengths[left]  # a long wall counts for more
        turn = Pose(yaw=math.atan2(y, x))
        ends = turn.inverse().apply(segments.reshape(-1, 2, 2))
        high, low = ends[left, :, 1].mean(), ends[right, :, 1].mean()
        if low < 0 < high <= low + max_width:
            off_wall = np.minimum(np.abs(ends[:, :, 1] - high), np.abs(ends[:, :, 1] - low)).max(axis=1)
            ends_at = ends[off_wall <= max(0.15 * (high - low), off_wall[[left, right]].max()), :, 0].max()
            return Corridor(turn @ Pose(0.0, float(high + low) / 2), float(high - low), float(ends_at))
    return None


def find_openings(
    beams: Beams, segments: Floats, parameters: OpeningParameters | None = None
) -> list[Opening]:
    """Nearest first, in the frame of the beams. Gaps that the robot does not fit through count as wall."""
    p = parameters or OpeningParameters()
    openings: list[Opening] = []
    branches = []
    for mouth in find_mouths(beams, segments, p.narrowest, p.max_width, p.slack):
        if not _is_doorway(mouth, beams, segments, p):
            branches.append(mouth)
        elif all(door.pose.distance_to(mouth.middle) > p.narrowest / 2 for door in openings):
            (x, y), heading = mouth.middle.tolist(), math.atan2(mouth.outward[1], mouth.outward[0])
            openings.append(Opening(Kind.DOORWAY, x, y, heading, mouth.width))
    if corridor := find_corridor(segments, p.max_width):
        openings += _junctions(corridor, branches, segments, p)
    return sorted(openings, key=lambda opening: math.hypot(opening.x, opening.y))


def _is_doorway(mouth: Mouth, beams: Beams, segments: Floats, p: OpeningParameters) -> bool:
    """The wall goes on beyond the gap, and no wall leads away behind either jamb."""
    half, axes = mouth.width / 2, np.column_stack([(mouth.end - mouth.start) / mouth.width, mouth.outward])
    along, depth = ((segments.reshape(-1, 2, 2) - mouth.middle) @ axes).T
    in_line = (np.abs(depth).max(axis=0) < 2 * p.slack) & (np.ptp(along, axis=0) > np.ptp(depth, axis=0))
    if (
        mouth.width > p.max_door_width
        or not (in_line & (np.abs(along.min(axis=0) - half) < p.narrowest)).any()
    ):
        return False
    # A branch's wall reaches as deep as can be seen from here, where a door's frame stops short.
    sensor_along, sensor_depth = np.abs((beams.origin - mouth.middle) @ axes)
    deep = min(p.narrowest, 0.72 * mouth.width * sensor_depth / max(sensor_along - half, 1e-9))
    along, depth = ((beams.points - mouth.middle) @ axes).T
    at_jamb = (np.abs(along) > half / 3) & (np.abs(along) < half + 2 * p.slack)
    return not (at_jamb & (depth > deep) & (depth < 2 * p.narrowest)).any()


def _junctions(
    corridor: Corridor, mouths: list[Mouth], segments: Floats, p: OpeningParameters
) -> list[Opening]:
    to_axis = corridor.axis.inverse()
    ends = to_axis.apply(segments.reshape(-1, 2, 2))
    front = _front_wall(ends, corridor.width / 2, p)
    places: list[
        dict[int, tuple[float, float]]
    ] = []  # for each junction, by side, where its mouth begins and ends
    for near, far, side in sorted(_beside(corridor, mouths, p)):
        if far > 0 and near < min(p.junction_range, front):
            if not places or near > max(end for _, end in places[-1].values()) - p.narrowest / 2:
                places.append({})
            places[-1].setdefault(side, (near, far))

    def junction(kind: Kind, x: float, left: float = 0.0, right: float = 0.0) -> Opening:
        return Opening(kind, *corridor.axis @ Pose(float(x)), corridor.width, float(left), float(right))

    junctions = []
    for place in places:
        ends_here = front < max(far for _, far in place.values()) + p.narrowest
        kinds = (
            (Kind.SIDE_OPENING, Kind.CORNER) if len(place) == 1 else (Kind.CROSS_JUNCTION, Kind.T_JUNCTION)
        )
        widths = (np.ptp(place.get(side, 0.0)) for side in (1, -1))
        junctions.append(junction(kinds[int(ends_here)], float(np.mean(list(place.values()))), *widths))
    if front < p.junction_range and all(
        _reaches(ends, front, side * corridor.width / 2, p) for side in (1, -1)
    ):
        junctions.append(junction(Kind.DEAD_END, front))
    return junctions


def _beside(corridor: Corridor, mouths: list[Mouth], p: OpeningParameters) -> list[tuple[float, float, int]]:
    """Where each mouth in the corridor's walls begins and ends along the axis, and its side: left is 1."""
    found = []
    for mouth in mouths:
        x, y = corridor.axis.inverse().apply([mouth.start, mouth.end]).T
        if y[0] * y[1] > 0 and np.abs(np.abs(y) - corridor.width / 2).max() < p.robot_radius:
            found.append((x.min(), x.max(), 1 if y[0] > 0 else -1))
    return found


def _front_wall(ends: Floats, half_width: float, p: OpeningParameters) -> float:
    """How far along the axis walls bar the corridor; inf if none do."""
    x, y = ends[:, :, 0].mean(axis=1), np.sort(np.clip(ends[:, :, 1], -half_width, half_width), axis=1)
    across = (x > 0) & (y[:, 1] - y[:, 0] > np.maximum(np.ptp(ends[:, :, 0], axis=1), p.slack))
    for distance in np.sort(x[across]):
        covered, widest = -half_width, 0.0
        for low, high in sorted(y[across & (np.abs(x - distance) < p.robot_radius)].tolist()):
            covered, widest = max(covered, high), max(widest, low - covered)
        if max(widest, half_width - covered) < p.narrowest:
            return float(distance)
    return math.inf


def _reaches(ends: Floats, front: float, y: float, p: OpeningParameters) -> bool:
    """Whether the side wall at y comes too near the front wall to leave a way out."""
    x = ends[np.abs(ends[:, :, 1] - y).max(axis=1) < p.robot_radius, :, 0]
    return bool(((x.min(axis=1) < front - 2 * p.slack) & (x.max(axis=1) > front - p.narrowest)).any())
