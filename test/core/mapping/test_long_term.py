"""Maps that last: among people, over many laps, and from one session to the next."""

import numpy as np
import pytest

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.mapping.live import LiveMap
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.mapping.static_returns import StaticReturns
from support.mapping import NEATO, ROOM, ROOM_LAP, distances_to, drive, restarted, scan_of

SQUARE = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])


def box(x, y, half):
    return edges([(x, y) + half * SQUARE], closed=True)


def map_live(run, live=None):
    live = live or LiveMap(Slam(), OccupancyMap())
    for scan, odometry, _ in run:
        pose = live.add(scan.beams(), odometry, scan.stamp)
        if live.slam.loops_due:
            live.adopt(live.revise())
    live.finish()
    return live, pose


def test_memory_follows_the_area_and_the_frame_stays():
    run = drive(ROOM, ROOM_LAP[:4] * 9, NEATO, np.random.default_rng(0), step=0.26)
    slam, sizes = Slam(), []
    for scan, odometry, _ in run:
        place = slam.add(scan.beams(), odometry)
        slam.close_loops()
        sizes.append(len(slam.state().submaps))
    assert place.keyframe > 400 and max(sizes) < 25 and len(slam.state().edges) < 80
    assert slam.locate(place).distance_to(run[-1].truth) < 0.03


@pytest.mark.parametrize("resolution", [0.05, 0.04])
def test_furniture_that_moved_overnight_is_updated(resolution):
    rng = np.random.default_rng(0)
    before, after = np.vstack([ROOM, box(4.2, 2.1, 0.25)]), np.vstack([ROOM, box(1.6, 2.2, 0.2)])
    state = map_live(drive(before, ROOM_LAP, NEATO, rng, step=0.25))[0].state()
    run = restarted(drive(after, ROOM_LAP[2:5] + ROOM_LAP[1:4], NEATO, rng), 0)
    live, pose = map_live(
        run, LiveMap.restored(state, SlamParameters(), MapParameters(resolution=resolution))
    )
    redrawn = LiveMap.restored(live.state(), SlamParameters(), MapParameters(resolution=0.06))
    assert pose.distance_to(run[-1].truth) < 0.04
    for grid in (live.occupancy.grid(), redrawn.occupancy.grid()):
        walls = grid.centres(grid.occupied)
        assert distances_to(after, walls).max() < 0.15
        assert (distances_to(box(1.6, 2.2, 0.2), walls) < 0.05).sum() > 15


def test_one_who_walks_beside_the_robot_leaves_no_trail():
    wall, rng = np.array([[-9.0, 1.0, 19.0, 1.0]]), np.random.default_rng(0)
    static, plain, filtered = StaticReturns(), OccupancyMap(), OccupancyMap()
    for count in range(100):
        pose = Pose(0.08 * count)
        scan = scan_of(np.vstack([wall, box(pose.x, -1.0, 0.15)]), pose, NEATO, rng, 0.2 * count)
        plain.add_scan(scan.beams(), pose)
        filtered.add_scan(static.beams(scan, Footprint.disc(0.0), pose), pose)
    trails = [grid.centres(grid.occupied) for grid in (plain.grid(), filtered.grid())]
    assert [((y < 0) & (x > 1)).any() for x, y in map(np.transpose, trails)] == [True, False]


def test_wheels_that_spin_do_not_make_the_furniture_move():
    room = np.vstack([ROOM, box(1.6, 2.2, 0.15), box(4.2, 2.1, 0.15)])
    slam, by_odometry, rng, pose = Slam(), StaticReturns(), np.random.default_rng(0), Pose(3, 0.4)
    movers = np.zeros(2, int)
    for count in range(20):
        beams, odometry = scan_of(room, pose, NEATO, rng).beams(), pose.advance(0.08 * count, 0.0)
        slam.add(beams, odometry, 0.2 * count)
        movers += len(slam.movers), len(by_odometry.movers(beams, odometry, 0.2 * count))
    assert movers[0] == 0 < movers[1]


def test_returns_from_within_the_footprint_are_dropped():
    cart, pose = Footprint.polygon([(0.2, 0.2), (-0.8, 0.2), (-0.8, -0.2), (0.2, -0.2)]), Pose(4, 0.4)
    scan = scan_of(np.vstack([ROOM, box(3.4, 0.4, 0.05)]), pose)
    points = pose.apply(StaticReturns().beams(scan, cart, pose).points)
    assert distances_to(ROOM, points).max() < 0.01 and np.hypot(*(points - (4, 0)).T).min() < 0.02
