"""Avoiding, wall following, homing, line following, colour tracking and hill climbing, in the simulator."""

import math

import numpy as np
import pytest

from robolab_ros.core.behaviours.avoid import Avoid
from robolab_ros.core.behaviours.colour_track import ColourTrack, ColourTrackParameters
from robolab_ros.core.behaviours.hill_climb import HillClimb, HillClimbParameters, RunningAverage
from robolab_ros.core.behaviours.homing import TAXES, HomingParameters
from robolab_ros.core.behaviours.line_follow import LineFollow, LineFollowParameters, front_row
from robolab_ros.core.behaviours.motion_limits import LEFT, RIGHT, MotionLimits
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.core.scenery import COLOURS, Beacon, Floor, Hill, Light, Line, Terrain
from robolab_ros.core.world import World
from support.behaving import FieldRig, Rig

ROBOTS = ["epuck", "khepera3", "khepera4"]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def turns_made(rig):
    return wrap_angle(np.diff([pose.yaw for pose in rig.track])).sum() / math.tau


@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.parametrize("half_width", [0.15, 0.6])
def test_avoid_gets_out_of_a_corner(robot, half_width, rng):
    wedge = np.array([[0, half_width], [0.6, 0], [0, -half_width]])
    rig = Rig(World(walls=(wedge,)), robot)
    rig.run(Avoid(rig.settings(MotionLimits), rng), rig.nearby, 30, until=lambda: rig.drive.pose.x < -0.1)
    assert rig.drive.pose.x < -0.1
    assert rig.drive.contacts == 0


@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.parametrize("hand", [LEFT, RIGHT])
def test_wall_follow_goes_round_a_thin_wall(robot, hand):
    rig = Rig(World(walls=(np.array([[0.2, -0.15], [0.2, 0.15]]),)), robot)
    rig.run(WallFollow(rig.settings(MotionLimits), hand), rig.nearby, 25)
    assert hand * turns_made(rig) > 1
    assert rig.drive.contacts == 0
    assert max(rig.world.distance(*point) for point in rig.points[100:]) < 2.5 * rig.robot.radius


def homing(rig, rng, **changes):
    limits = rig.settings(HomingParameters, **changes)
    return TAXES[limits.taxis](limits, [sensor.pose.yaw for sensor in rig.robot.sensors_of("light")], rng)


@pytest.mark.parametrize("taxis", TAXES)
def test_homing_stops_at_the_lamp_and_not_in_the_shadow_of_a_box(taxis, rng):
    rig = Rig("lamp")
    assert rig.run(homing(rig, rng, taxis=taxis), rig.light, 60).state == "done"
    assert rig.drive.pose.distance_to((0.95, 0.95)) < 3 * rig.robot.radius
    assert rig.drive.contacts == 0


def test_menotaxis_at_a_right_angle_orbits_the_lamp(rng):
    rig = Rig(World(lights=(Light(0, -0.4, intensity=30),)))
    rig.run(homing(rig, rng, taxis="menotaxis", bearing=-math.pi / 2), rig.light, 15)
    assert [pose.bearing_to((0, -0.4)) for pose in rig.track] == pytest.approx([-math.pi / 2] * 301, abs=0.15)
    assert rig.distance > 1


def test_homing_stops_short_where_it_is_bright_enough(rng):
    rig = Rig(World(lights=(Light(0.6, 0),)))
    assert rig.run(homing(rig, rng, bright_enough=10.0), rig.light, 15).state == "done"
    assert rig.drive.pose.x == pytest.approx(0.3, abs=0.05)


def follow_line(rig, seconds, **changes):
    machine = LineFollow(
        rig.settings(LineFollowParameters, **changes), front_row(rig.robot.sensors_of("ground"))
    )
    return rig.run(machine, rig.floor, seconds)


@pytest.mark.parametrize("robot", ROBOTS)
@pytest.mark.parametrize("line, paint, floor", [("dark", "black", "white"), ("light", "white", "black")])
def test_line_follow_takes_corners_and_stops_at_the_end(robot, line, paint, floor):
    stripe = Line(np.array([[0.15, 0], [0.4, 0], [0.4, 0.25], [0.65, 0.2]]), 0.02, COLOURS[paint])
    rig = Rig(World(floor=Floor(COLOURS[floor], lines=(stripe,))), robot)
    assert follow_line(rig, 40, line=line).reason == "the line has ended"
    assert rig.drive.pose.distance_to((0.65, 0.2)) < rig.robot.radius


def test_line_follow_waits_for_an_obstacle():
    stripe = Line(np.array([[0, 0], [1.0, 0]]), 0.02, COLOURS["black"])
    rig = Rig(World(circles=np.array([[0.3, 0, 0.05]]), floor=Floor(lines=(stripe,))))
    assert follow_line(rig, 6).state == "blocked"
    assert rig.drive.contacts == 0


@pytest.mark.parametrize("start, speed", [(-0.6, 0.0), (0.3, 0.03)])
def test_colour_track_keeps_its_distance_from_the_right_post(start, speed, rng):
    post = Beacon(np.array([[start, 0.0], [-1.0, 0.0]]), COLOURS["red"], speed=speed)
    rig = Rig(World(beacons=(post, Beacon(np.array([[0.4, 0.3]]), COLOURS["orange"]))))
    rig.run(ColourTrack(rig.settings(ColourTrackParameters), rng), rig.sighting, 12)
    place = post.position(rig.simulation.time)
    assert 3 < (rig.drive.pose.distance_to(place) - post.radius) / rig.robot.radius < 5
    assert abs(rig.drive.pose.bearing_to(place)) < 0.1
    assert ("back_off" in rig.states) == bool(speed)


def test_grey_cannot_be_tracked():
    with pytest.raises(InputError, match="no hue"):
        ColourTrackParameters(colour="grey")


@pytest.mark.parametrize("robot", ROBOTS)
def test_hill_climb_waits_while_tipped_and_reaches_the_top(robot, rng):
    rig = Rig("hill", robot)
    assert rig.run(HillClimb(rig.settings(HillClimbParameters), rng), rig.slope, 60).state == "done"
    assert (rig.states[110], rig.states[210]) == ("tipped", "flipped")
    assert rig.drive.pose.distance_to((1.3, 1.05)) < 0.03


def test_level_ground_is_not_a_top(rng):
    rig = Rig(
        World(circles=np.array([[0.65, 0.04, 0.03]]), terrain=Terrain(hills=(Hill(0.9, 0.1, 0.05, 0.15),)))
    )
    assert rig.run(HillClimb(rig.settings(HillClimbParameters), rng), rig.slope, 60).state == "done"
    assert {"wander", "detour"} <= set(rig.states)
    assert rig.drive.pose.distance_to((0.9, 0.1)) < 0.02


def test_the_running_average_holds_the_last_ten_readings():
    average = RunningAverage(0.5)
    for index in range(15):
        average.add(index * 0.05, [index])
    with pytest.raises(InputError, match="finite"):
        average.add(0.75, [math.nan])
    assert average.mean == [9.5]
    average.add(0.0, [3])  # time has jumped back
    assert average.mean[0] == 3


def test_a_late_robot_stops_for_a_box_and_ends_under_the_lamp(rng):
    rig = FieldRig("lamp", "epuck", 0, "light")
    assert rig.run(homing(rig, rng), rig.light, 40).state == "done"
    assert rig.drive.pose.distance_to((0.95, 0.95)) < rig.robot.radius
    assert rig.drive.contacts == 0


def test_a_late_robot_takes_a_sharp_corner_of_the_line():
    stripe = Line(np.array([[0, 0], [0.3, 0], [0.19, 0.15]]), 0.02, COLOURS["black"])
    rig = FieldRig(World(floor=Floor(lines=(stripe,))), "epuck", 0, "ground")
    follow_line(rig, 20)
    assert rig.drive.pose.distance_to((0.19, 0.15)) < rig.robot.radius
