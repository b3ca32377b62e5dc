import dataclasses
import math

import pytest

from robolab_ros.core.calibration.calibration import Calibrator
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.geometry.transform import Transform
from support.calibrating import TOLERANCES, calibrate_simulated
from support.sweeping import CORRIDOR, ROOM, Drive

TOUR = [
    (4, 0.3, 0),
    (2, 0, 1.5),
    (3, 0.3, 0),
    (3, 0, -1.2),
    (3, 0.3, 0.2),
    (2, 0, -1.5),
    (4, 0.3, 0),
    (2, 0, 1),
]


def calibrate(legs, walls=ROOM, stated=Pose(), true=Pose(), duration=0.2, offset=0.1):
    drive, calibrator = Drive(legs, walls, turn_scale=1.05), Calibrator()
    for stamp in drive.stamps():
        scan = drive.scan(stamp, duration, offset, mount=true)
        calibrator.add(
            dataclasses.replace(scan, mount=Transform.from_pose(stated)), drive.odometry.pose(stamp)
        )
    return calibrator.solve(drive.odometry)


def test_it_recovers_errors_planted_in_the_simulator():
    for name, (error, estimate) in calibrate_simulated(seed=0, seconds=60).items():
        assert estimate.revealed and abs(error) < min(TOLERANCES[name], 4 * estimate.deviation + 2e-4), name


def test_a_lidar_that_faces_backwards_sweeps_backwards_and_is_stamped_half_a_second_late():
    found = calibrate(TOUR, true=Pose(-0.1, 0.02, 3.1), duration=-0.2, offset=-0.5)
    assert abs(wrap_angle(found.mount_yaw.value - 3.1)) < math.radians(0.3)
    assert (found.mount_x.value, found.mount_y.value) == pytest.approx((-0.1, 0.02), abs=0.005)
    assert (found.clock_offset.value, found.sweep_time.value) == pytest.approx((-0.6, -0.2), abs=0.01)
    assert found.turn_scale.value == pytest.approx(1 / 1.05, abs=0.003)
    assert found.after.heading < found.before.heading / 10


def test_a_straight_drive_reveals_neither_the_turn_scale_nor_the_mounts_place():
    found = calibrate([(15, 0.3, 0)], true=Pose(0.1, 0.05, 0.05))
    assert found.distance_scale.revealed and found.mount_yaw.value == pytest.approx(0.05, abs=0.005)
    for estimate in (found.turn_scale, found.mount_x, found.mount_y):
        assert not estimate.revealed and estimate.value == estimate.recorded


def test_a_bare_corridor_does_not_reveal_the_distance_scale():
    assert not calibrate([(25, 0.3, 0)], CORRIDOR).distance_scale.revealed


def test_a_steady_spin_reveals_only_what_turning_shows():
    found = calibrate([(15, 0, 1.0)])
    assert found.turn_scale.revealed and not (found.distance_scale.revealed or found.mount_yaw.revealed)


def test_a_short_drive_is_refused():
    with pytest.raises(JobFailed, match="too short"):
        calibrate([(3, 0.3, 0)])
