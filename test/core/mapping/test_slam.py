import dataclasses
import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.live import LiveMap
from robolab_ros.core.mapping.occupancy import OccupancyMap
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.scan import Scan
from robolab_ros.formats.recordings import open_recording
from support import mapping as sim
from support.mapping import NEATO, ROOM, ROOM_LAP, SICK, SPARSE, drive, run_slam, scan_of


def worst_error(run, poses):
    return max(pose.distance_to(moment.truth) for pose, moment in zip(poses, run, strict=True))


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("lidar", [NEATO, SICK, SPARSE])
def test_a_room_is_tracked(lidar, rng):
    run = drive(ROOM, ROOM_LAP, lidar, rng, drift=0.05)
    assert worst_error(run, [moment.odometry for moment in run]) > 0.5
    assert worst_error(run, run_slam(run)) < 0.06


def test_it_does_without_odometry(rng):
    run = [moment._replace(odometry=None) for moment in drive(ROOM, ROOM_LAP, NEATO, rng)]
    assert worst_error(run, [run[0].truth @ pose for pose in run_slam(run)]) < 0.06


def test_a_jolt_in_the_odometry_is_overruled(rng):
    run = drive(ROOM, ROOM_LAP, NEATO, rng)
    jolt = run[30].odometry @ Pose(0.4, 0.3, 0.4) @ run[30].odometry.inverse()
    run[30:] = [moment._replace(odometry=jolt @ moment.odometry) for moment in run[30:]]
    assert worst_error(run, run_slam(run)) < 0.06


def test_a_real_neato_that_is_knocked_round_keeps_its_heading_whatever_the_noise(data):
    """In two scans of some 50 returns, it turns by 0.9 rad that its wheels do not count."""
    readings = list(open_recording(data / "bags" / "ros2_neato_test-bag"))[:130]
    for seed in range(25):
        rng, slam = np.random.default_rng(seed), Slam()
        for scan, odometry in readings:
            noisy = dataclasses.replace(scan, ranges=scan.ranges + rng.normal(0, 0.004, len(scan.ranges)))
            place = slam.add(noisy.beams(0.17), odometry, scan.stamp)
        assert place.tracked.yaw == pytest.approx(0.63, abs=0.15)


def test_a_bare_corridor_keeps_its_length(rng):
    walls = np.array([[-99, 1, 99, 1], [-99, -1, 99, -1]], float)
    end = run_slam(drive(walls, [(0, 0), (20, 0)], SICK, rng))[-1]
    assert end.x == pytest.approx(20, rel=0.04) and abs(end.y) < 0.05


def test_thin_walls_and_like_passages_do_not_mislead_it(rng):
    run = drive(*sim.maze(5, rng), NEATO, rng, step=0.2)
    assert worst_error(run, run_slam(run)) < 0.06


def blind_lap(rng):
    """A lap with a stretch without returns, after which scan matching is a metre off."""
    route = sim.ring(20, 10)
    run = drive(sim.corridors(route, rng, door_spacing=3), route, NEATO, rng, drift=0.01, step=0.25)
    empty = Scan(np.zeros(360), 0.0, math.tau / 360)
    run[150:200] = [moment._replace(scan=empty) for moment in run[150:200]]
    return run


def test_a_loop_closes_a_wide_gap(rng):
    run = blind_lap(rng)
    open_loop = run_slam(run, Slam(SlamParameters(max_loop_error=0.0)))
    assert open_loop[-1].distance_to(run[-1].truth) > 0.7
    assert run_slam(run)[-1].distance_to(run[-1].truth) < 0.1


def test_the_live_map_is_redrawn_when_a_loop_closes(rng):
    run, live = blind_lap(rng), LiveMap(Slam(), OccupancyMap())
    first, redrawn = live.occupancy, None
    for scan, odometry, _ in run:
        live.add(scan.beams(), odometry)
        if live.slam.loops_due:
            live.adopt(redrawn)  # late, as from another thread
            redrawn = live.revise()
    live.adopt(redrawn)
    grid, seen = live.occupancy.grid(), np.vstack([m.truth.apply(m.scan.beams().points) for m in run])
    walls = grid.centres(grid.occupied)
    visited_twice = walls[(walls[:, 1] < 2) & (walls[:, 0] > 2) & (walls[:, 0] < 10)]
    assert live.occupancy is not first
    assert np.percentile(sim.distances_to(np.tile(seen[::5], 2), visited_twice), 98) < 0.12


def test_a_sweep_bent_by_a_quick_turn_is_left_out():
    slam, here = Slam(), Pose(1, 1)
    assert all(slam.add(scan_of(ROOM, here).beams(), here).undistorted for _ in range(3))
    turned = here @ Pose(yaw=0.4)
    scan = scan_of(ROOM, turned)
    bent = dataclasses.replace(scan, angle_increment=scan.angle_increment * 0.93)
    assert not slam.add(
        dataclasses.replace(bent, ranges=np.append(scan.ranges, [0] * 27)).beams(), turned
    ).undistorted
    place = slam.add(scan.beams(), turned)
    assert place.undistorted and slam.locate(place) == pytest.approx(turned, abs=0.02)


def test_empty_scans_follow_the_odometry_and_nan_is_refused():
    slam, empty = Slam(), Scan(np.zeros(360), 0.0, math.tau / 360).beams()
    for step in range(40):
        place = slam.add(empty, Pose(0.3 * step, 1, 0))
    with pytest.raises(InputError):
        slam.add(empty, Pose(math.nan))
    slam.finish()
    assert slam.locate(place) == pytest.approx(Pose(11.7, 1, 0))


@pytest.mark.parametrize("pose", [Pose(), Pose(1e4, -1e4, 2.0), Pose(3.2, 1.5, 1.0)])
def test_odometry_that_starts_again_is_bridged(pose, rng):
    run, slam, faults = sim.restarted(drive(ROOM, ROOM_LAP[:3], NEATO, rng), 25, pose), Slam(), []
    for scan, odometry, truth in run:
        assert slam.locate(slam.add(scan.beams(), odometry, scan.stamp)).distance_to(truth) < 0.06
        faults += filter(None, [slam.odometry_fault])
    assert [fault.bridged for fault in faults] == [True]


def test_a_turn_that_the_scans_contradict_is_not_followed(rng):
    slam, here, odometry = Slam(), Pose(1, 1), Pose(1, 1)
    for count in range(12):
        odometry = odometry @ Pose(0.2, 0, 0.7) if count in (5, 6) else odometry
        place = slam.add(scan_of(ROOM, here, NEATO, rng).beams(), odometry, 0.2 * count)
        assert slam.locate(place) == pytest.approx(here, abs=0.02)
        assert bool(slam.odometry_fault) == (count in (5, 6))


def test_a_loop_whose_ends_barely_overlap_is_closed_and_an_open_one_is_reported(rng):
    run = drive(*sim.round_hall(3.0, 0, rng), sim.SHORT, rng, drift=0.01, step=0.2, wheels=2.0)
    closed, left_open = Slam(), Slam(SlamParameters(max_loop_error=0.0))
    assert run_slam(run, left_open)[-1].distance_to(run[-1].truth) > 0.5
    assert run_slam(run, closed)[-1].distance_to(run[-1].truth) < 0.05
    assert closed.quality == (1, ()) and left_open.quality.loops_closed == 0
    assert run[0].truth.distance_to(left_open.quality.disagreements[0]) < 3.0


def test_good_odometry_steadies_a_lidar_that_sees_little(rng):
    walls, route = sim.round_hall(5.0, 8, rng)
    run = sim.misread(drive(walls, route[4:-4], sim.SHORT, rng, drift=0.0, step=0.2, wheels=0.1), 0.03)
    slam = Slam()
    assert abs(run_slam(run, slam)[-1].to(run[-1].truth).yaw) < 0.04
    assert abs(slam.add(run[-1].scan.beams(), run[-1].odometry).tracked.to(run[-1].truth).yaw) > 0.08
