import math
from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.perception.tracking import ObstacleTracker
from robolab_ros.core.timing.deskew import SweepTiming, sweep_motion
from support.sweeping import Drive

SWEEP = SweepTiming(0.1, 0.05)
POSTS = [
    (x, y, radius) for x, y, radius in [(3.5, 2, 0.25), (1, -1.5, 0.03), (1.3, -1.6, 0.03), (4, -0.9, 0.08)]
]


def body(place, _):
    return [(*place, 0.25)]


def legs(place, time):
    swing = 0.15 * math.sin(6 * time)
    return [(place[0] + side * 0.1, place[1] + side * swing, 0.06) for side in (-1, 1)]


def watch(drive, where, shape=body):
    """For each scan: the time, the movers, and the returns that were put down to them, in odom."""
    tracker = ObstacleTracker()
    for stamp in drive.stamps(0.1):
        time = stamp + 0.05 - 100
        circles = POSTS + (shape(where(time), time) if where else [])
        scan = drive.scan(stamp, *SWEEP, beams=720, circles=circles)
        beams = replace(scan, motion=sweep_motion(drive.odometry, stamp, SWEEP), sweep=SWEEP).beams()
        pose = drive.odometry.pose(stamp)
        mask = tracker.update(beams, pose, stamp)
        yield time, tracker.moving(100 + time), pose.apply(beams.ends[mask])


@pytest.mark.parametrize("shape", [body, legs])
@pytest.mark.parametrize(
    ("start", "velocity"),
    [((3.2, 1.2), (0, -0.65)), ((5, 0), (-0.8, 0)), ((1.2, 0), (1.0, 0)), ((-1, 1), (0, -0.6))],
    ids=["crossing", "head on", "walking away", "behind, across the seam"],
)
def test_a_walker_gets_one_track_with_its_velocity(shape, start, velocity):
    def where(time):
        return np.add(start, np.multiply(velocity, time))

    seen = [each for each in watch(Drive([(3, 0.3, 0.0)]), where, shape) if each[0] > 0.9]
    assert all(len(movers) == 1 for _, movers, _ in seen)
    assert np.median([math.dist(movers[0, :2], where(time)) for time, movers, _ in seen]) < 0.08
    assert np.median([math.dist(movers[0, 2:4], velocity) for _, movers, _ in seen]) < 0.2
    assert all(np.hypot(*(returns - where(time)).T).max(initial=0) < 0.35 for time, _, returns in seen)
    assert np.mean([len(returns) > 0 for *_, returns in seen]) > 0.9


def test_nothing_moves_in_a_still_room_however_the_robot_drives():
    drive = Drive([(3, 0.6, 0), (3, 0.3, 1.5), (3, 0.5, -1.0), (2, 0, 2.0)], turn_scale=1.04)
    assert not any(len(movers) or len(returns) for _, movers, returns in watch(drive, None))


def test_a_wall_whose_returns_come_and_go_does_not_move():
    drive, tracker, movers = Drive([(20, 0.1, 0.2)]), ObstacleTracker(), 0
    for stamp in drive.stamps(0.2):
        scan = drive.scan(stamp, noise=0.02)
        scan.ranges[np.repeat(drive.rng.random(90) < 0.5, 4)] = np.inf
        movers += tracker.update(scan.beams(), drive.odometry.pose(stamp), stamp).sum()
    assert movers < 0.01 * 180 * len(drive.stamps(0.2))


def test_one_who_stops_becomes_an_obstacle_like_any_other():
    seen = list(watch(Drive([(4.5, 0, 0)]), lambda time: (3.0, 0.8 * min(time, 2) - 0.8)))
    assert len(seen[15][1]) == 1
    assert len(seen[-1][1]) == len(seen[-1][2]) == 0


def test_one_who_brushes_past_furniture_is_predicted_while_the_two_look_like_one():
    _, movers, returns = list(watch(Drive([(3, 0.3, 0)]), lambda time: (3.2, 1.2 - 0.8 * time)))[-1]
    assert movers[0, :2] == pytest.approx((3.2, 1.2 - 0.8 * 2.85), abs=0.15)
    assert len(returns) == 0
