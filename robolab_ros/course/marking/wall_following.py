"""The whole controller is one part: it is judged by where it drives."""

import numpy as np
import shapely

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.course.case import Case, Wrong, in_words
from robolab_ros.course.marking._shapes import cast, closed, l_shaped_room

_RADIUS, _SEPARATION, _TOP_SPEED, _SIGHT = 0.037, 0.052, 0.12, 0.06  # an e-puck's
_SENSORS = np.array([[0.03, 0.01, 0.3], [0.03, -0.01, -0.3], [0.022, -0.025, -0.8], [0, -0.031, -1.571]])
_PERIOD, _TIME, _FURTHEST = 0.05, 90.0, 0.08


def next_mode(case: Case) -> None:
    room = l_shaped_room(case.rng, 0.6)
    wall, pose = shapely.LinearRing(room), Pose(0.2, *case.rng.uniform((0.05, -0.1), (0.062, 0.1)).tolist())
    case.draw("line", "scene", closed(room), "wall")
    case.draw("poses", "given", pose, "start")
    track, mode, progress, before = [pose[:2]], 0, 0.0, pose.x
    try:
        for _ in range(round(_TIME / _PERIOD)):
            readings = cast(pose.apply(_SENSORS[:, :2]), pose.yaw + _SENSORS[:, 2], room)
            readings = np.minimum(readings * case.rng.normal(1, 0.02, 4), _SIGHT)
            mode = case.call(mode, *readings.tolist())
            if not isinstance(mode, int | np.integer) or mode not in range(5):
                raise Wrong(f"It must return one of the five modes, but returned {mode!r:.40}.")
            speeds = case.numbers(case.call(mode, name="wheel_speeds"), (2,), "two speeds from wheel_speeds")
            left, right = (speeds.clip(-_TOP_SPEED, _TOP_SPEED) * _PERIOD).tolist()
            pose = pose.advance((left + right) / 2, (right - left) / _SEPARATION)
            track.append(pose[:2])
            here = shapely.Point(pose[:2])
            along, gap = wall.project(here), wall.distance(here) - _RADIUS
            progress, before = progress + ((along - before) / wall.length + 0.5) % 1 - 0.5, along
            if not 0 < gap < _FURTHEST:
                what = "touched" if gap <= 0 else "lost"
                raise Wrong(f"The robot {what} the wall at {in_words(np.round(pose[:2], 2))}.", 1 - progress)
            if progress >= 1:
                return
        raise Wrong(f"After {_TIME:g} s the robot had gone {progress:.0%} of the way round.", 1 - progress)
    finally:
        case.draw("line", "yours", track, "your robot's centre")
        case.draw("poses", "yours", pose, "where it ended")


PARTS = [next_mode]
