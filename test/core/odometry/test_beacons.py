import math

import numpy as np
import pytest

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.beacons import BeaconParameters, BeaconSurvey, Sighting

PLACES = {"red": (0.0, 0.0), "green": (4.0, 0.0), "blue": (2.0, 3.0)}
MAP_IN_ODOM = Pose(7.0, -3.0, 2.0)


def first_fix(start, advance=0.0, pause=0.1, radius=0.05, turn_scale=1.0, **parameters):
    """Turn with a narrow camera 10 cm ahead of the centre. Gives the first fix and the true pose then."""
    survey, truth = BeaconSurvey(BeaconParameters(**PLACES, **parameters)), start
    odometry = MAP_IN_ODOM @ start
    for step in range(40):
        camera, sightings = truth @ Pose(0.1), {}
        for colour, place in PLACES.items():
            if abs(bearing := camera.bearing_to(place)) < 0.4:
                width = 2 * math.asin(radius / camera.distance_to(place))
                sightings[colour] = Sighting(odometry @ Pose(0.1, 0, bearing), width)
        if fix := survey.look(step * pause, odometry, sightings):
            return fix, truth
        truth, odometry = truth.advance(advance, 0.2), odometry.advance(advance, 0.2 / turn_scale)
    return None, truth


def test_after_a_fix_one_beacon_tells_the_turn_that_the_wheels_missed():
    survey, fixes = BeaconSurvey(BeaconParameters(**PLACES, between_fixes=True)), []

    def look(stamp, truth, missed=0.0):
        odometry = MAP_IN_ODOM @ truth @ Pose(yaw=-missed)
        bearings = {colour: truth.bearing_to(place) for colour, place in PLACES.items()}
        seen = {c: Sighting(odometry @ Pose(yaw=b), 0.1) for c, b in bearings.items() if abs(b) < 0.4}
        return survey.look(stamp, odometry, seen)

    while not any(fixes):
        fixes.append(look(0.0, Pose(0.3, 0.2, 0.1 * len(fixes))))
    assert fixes[-1].told == [0, 1, 2]
    facing = Pose(0.3, 0.2, Pose(0.3, 0.2).bearing_to(PLACES["red"]))
    (fix,) = filter(None, [look(1.0, facing, missed=0.15) for _ in range(5)])
    assert fix.told == [2] and fix.pose.yaw == pytest.approx(facing.yaw, abs=1e-3)
    assert not any(look(20.0, facing) for _ in range(10))  # the place is too old by now


@pytest.mark.parametrize("yaw", np.arange(0, 6.3, 0.9))
@pytest.mark.parametrize("advance", [0.0, 0.02])
def test_a_turning_robot_finds_its_pose(yaw, advance):
    fix, truth = first_fix(Pose(1.5, 1.2, yaw), advance)
    assert truth.to(fix.pose) == pytest.approx((0, 0, 0), abs=1e-3)


def test_widths_give_a_position_and_no_heading():
    fix, truth = first_fix(Pose(1.5, 1.2), method="trilateration")
    assert fix.pose[:2] == pytest.approx(truth[:2], abs=0.003)
    assert fix.told == [0, 1]


def test_bearings_add_the_heading_to_a_position_from_widths():
    fix, truth = first_fix(Pose(1.5, 1.2, 1.0), method="trilateration", with_heading=True)
    assert truth.to(fix.pose) == pytest.approx((0, 0, 0), abs=0.003) and fix.told == [0, 1, 2]


@pytest.mark.parametrize("turn_scale", [0.96, 1.04])
def test_wheels_that_misjudge_the_turn_are_found_out_within_it(turn_scale, monkeypatch):
    fix, truth = first_fix(Pose(1.5, 1.2), turn_scale=turn_scale)
    monkeypatch.setattr("robolab_ros.core.odometry.beacons._SCALE_DEVIATION", 1e-9)
    believing, _ = first_fix(Pose(1.5, 1.2), turn_scale=turn_scale)
    assert fix.pose.distance_to(truth) < believing.pose.distance_to(truth) / 3


def test_old_sightings_and_far_ones_are_forgotten():
    assert first_fix(Pose(1.5, 1.2), pause=2.0)[0] is None
    assert first_fix(Pose(1.5, 0.8), advance=0.1)[0] is None


def test_refusals_say_why():
    with pytest.raises(JobFailed, match="circle"):
        first_fix(Pose(2.0, -4 / 3))
    with pytest.raises(JobFailed, match="beacon_radius"):
        first_fix(Pose(1.5, 1.2), radius=0.2, method="trilateration")
    with pytest.raises(InputError, match="blue must be"):
        BeaconParameters(red=(0, 0), green=(1, 0))
