"""The start lies in a hook, whose boundary crosses the line behind it. Every other goal is walled in."""

import math

import numpy as np
import shapely

from robolab_ros.course.case import Case, Wrong, compare, in_words
from robolab_ros.course.marking._shapes import convex_polygon, outline, random_pose

_STEP, _MOST_STEPS = 0.03, 2000
Point = tuple[float, float]


class _Robot:
    """A point that moves as it is told, and objects to what Bug2 would not do."""

    def __init__(self, start: Point, goal: Point, obstacles: list[shapely.Polygon]) -> None:
        self.track, self.followed = [start], 0.0  # m along the boundary since the last hit
        self.wall: shapely.LinearRing | None = None
        self._goal, self._hit, self._line = goal, start, shapely.LineString([start, goal])
        self._obstacles = [(each.buffer(-1e-7), each.exterior.reverse()) for each in obstacles]

    @property
    def position(self) -> Point:
        return self.track[-1]

    def step_towards(self, goal: Point) -> bool:
        here, distance = np.array(self.position), max(math.dist(self.position, goal), 1e-9)
        step = shapely.LineString([here, here + (goal - here) * min(_STEP / distance, 1)])
        for solid, wall in self._obstacles:
            if solid.intersects(step):
                touch = shapely.get_coordinates(solid.intersection(step))[0]
                self._go(wall.interpolate(wall.project(shapely.Point(touch))).coords[0])
                if wall is not self.wall or self._gain > _STEP:
                    self.wall, self._hit, self.followed = wall, self.position, 0.0
                return False
        if self.wall and self._line.distance(shapely.Point(here)) > 4 * _STEP:
            where = "no nearer to the goal than the hit point" if self._gain <= 0 else "away from the line"
            raise Wrong(f"The robot left the wall at {in_words(here.round(2))}, {where}.", 2)
        self.wall = None
        self._go(step.coords[1])
        return True

    def step_along_wall(self) -> None:
        here = shapely.Point(self.position)
        if self.wall is None:
            raise Wrong("The robot was told to follow a wall, but it touches none.")
        ahead = self.wall.interpolate((self.wall.project(here) + _STEP) % self.wall.length)
        self.followed += _STEP
        self._go(ahead.coords[0])

    @property
    def _gain(self) -> float:
        return math.dist(self._hit, self._goal) - math.dist(self.position, self._goal)

    def _go(self, place: Point) -> None:
        self.track.append(place)
        if len(self.track) > _MOST_STEPS:
            raise Wrong(f"The robot was still going after {_MOST_STEPS:,} steps.", 3)


def distance_from_line(case: Case) -> None:
    frame, (along, length) = random_pose(case.rng), case.rng.uniform((-1, 1.5), (4, 3))
    offset = case.rng.uniform(0.2, 1) * (-1) ** case.number
    s, g, p, foot = frame.apply([(0, 0), (length, 0), (along, offset), (along, 0)])
    case.draw("line", "given", [s, g], "from s to g")
    case.draw("line", "right", [p, foot])
    distance = case.numbers(case.call(tuple(p), tuple(s), tuple(g)), (), "a number")
    case.draw("line", "yours", [p, p + (foot - p) * distance / abs(offset)])
    compare("The distance", distance, abs(offset))


def bug2(case: Case) -> None:
    rng, frame, reachable = case.rng, random_pose(case.rng), case.number % 2 == 0
    back, front, top, low = rng.uniform(0.45, 0.7, 4)
    hook = shapely.LineString([(-back, -0.35), (-back, top), (front, top), (front, -low - 0.3)])
    shapes = [hook.buffer(0.08, cap_style="flat", join_style="mitre")]
    shapes.append(shapely.Polygon(convex_polygon(rng, (1.8, rng.uniform(-0.1, 0.1)), 0.5)))
    if not reachable:
        shapes.append(shapely.Polygon(convex_polygon(rng, (3.3, 0.0), 0.55)))
    obstacles = [shapely.geometry.polygon.orient(shapely.transform(each, frame.apply)) for each in shapes]
    start, goal = (tuple(each) for each in frame.apply([(0, 0), (3.3, 0)]).tolist())
    for obstacle in obstacles:
        case.draw("area", "scene", outline(obstacle), "obstacles")
    case.draw("line", "given", [start, goal], "the line")
    case.draw("points", "given", goal, "goal")
    robot = _Robot(start, goal, obstacles)
    try:
        answer = case.call(robot, goal)
    finally:
        case.draw("line", "yours", robot.track, "your robot")
    left = math.dist(robot.position, goal)
    if not isinstance(answer, bool | np.bool_):
        raise Wrong(f"It must return True or False, but returned {answer!r:.40}.")
    if left > 2 * _STEP and (answer or reachable):
        raise Wrong(f"It returned {answer} with the robot {left:.2f} m from the goal.", left)
    if reachable and not answer:
        raise Wrong("It returned False with the robot at the goal.", 0)
    if not reachable and not (robot.wall and robot.followed > robot.wall.length - 4 * _STEP and left < 0.6):
        raise Wrong("It gave up before the robot had been all round the obstacle that holds the goal.", left)
    # Bug2 goes at most once round each of these obstacles, and twice round the last.
    longest = 3.3 + sum(each.length for each in obstacles) + (0 if reachable else obstacles[-1].length)
    if (length := shapely.LineString(robot.track).length) > longest:
        raise Wrong(f"The robot drove {length:.1f} m, where Bug2 needs less than {longest:.1f} m.", 1)


PARTS = [distance_from_line, bug2]
