import math

import numpy as np
import pytest

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.perception.blobs import find_blobs
from robolab_ros.core.scenery import COLOURS, Beacon, Floor, Hill, Light, Line, Patch, Terrain, Tip
from support.simulated import drive, readings, sensor_of, simulate, wall_at

SONAR, INFRARED = "front ultrasonic sensor", "front infrared sensor"
BLACK = COLOURS["black"]


def beacon(x, y, colour, **more):
    return Beacon(np.array([[x, y]]), COLOURS[colour], **more)


def picture(simulation, **settings):
    return readings(simulation, "camera", 1, **settings)[0][..., 2::-1]


def test_infrared_noise_follows_its_table():
    values = readings(simulate("khepera4", walls=wall_at(0.07 + 0.055)), INFRARED)
    assert np.mean(values) == pytest.approx(0.055, abs=3e-4)
    assert np.std(values) == pytest.approx(12.25 / 10_000, rel=0.12)  # counts, over counts for each metre
    assert set(readings(simulate("khepera4", walls=wall_at(0.3)), INFRARED, 20)) == {math.inf}


def test_a_cone_sees_beside_its_axis_and_no_wider():
    def reading(bearing):
        post = np.array([[*(Pose(0.07, 0, bearing) @ Pose(1.0))[:2], 0.05]])
        return np.median(readings(simulate("khepera4", circles=post), SONAR, 31))

    assert reading(0.2) == pytest.approx(0.95, abs=0.02)
    assert reading(0.27) == math.inf


@pytest.mark.parametrize(("slant", "heard"), [(0.0, True), (0.55, True), (0.62, False), (1.0, False)])
def test_a_sonar_echo_is_lost_at_a_slant_and_infrared_is_not(slant, heard):
    far = simulate("khepera4", walls=wall_at(0.8), start=Pose(yaw=slant))
    near = simulate("khepera4", walls=wall_at(0.1), start=Pose(yaw=slant))
    assert set(np.isfinite(readings(far, SONAR, 10))) == {heard}
    assert np.isfinite(readings(near, INFRARED, 10)).all()


def test_dropouts_and_dark_walls():
    simulation = simulate("khepera4", walls=wall_at(0.11), colours={"walls": (BLACK,)})
    assert np.isinf(readings(simulation, INFRARED, dropouts=0.3)).mean() == pytest.approx(0.3, abs=0.06)
    assert np.mean(readings(simulation, INFRARED, 50, colour_effect=0.5)) == pytest.approx(0.08, abs=0.002)


def test_the_grey_grid_gives_the_raw_values_of_an_epuck_in_webots():
    for row, expected in enumerate([(800, 858, 644), (842, 525, 767), (300, 720, 822)]):
        for column, value in enumerate(expected):
            start = Pose(0.05 * (column - 3) + 0.025 - 0.03, 0.05 * row + 0.025)
            simulation = simulate("epuck", floor=Floor(grid=0.05), start=start)
            distance = np.mean(readings(simulation, "gs1", 10))
            assert sensor_of(simulation, "gs1").settings.value_at(distance)[0] == pytest.approx(value, abs=6)


def test_ground_sensors_see_lines_patches_and_their_edges():
    line = Line(np.array([[-1, 0.01], [1, 0.01]]), 0.02, BLACK)
    simulation = simulate("epuck", floor=Floor(lines=(line,)))
    left, edge, right = (np.mean(readings(simulation, name, 10)) for name in ("gs0", "gs1", "gs2"))
    assert [left, edge, right] == pytest.approx([0.016, 0.00325 / 0.6, 0.00325], abs=1e-4)
    patch = Patch(np.array([[0, 0], [1, -1], [1, 1]]), BLACK)
    assert readings(simulate("epuck", floor=Floor(patches=(patch,))), "gs1", 1)[0] > 0.015


def test_light_falls_off_with_distance_and_slant_and_casts_shadows():
    def level(x, y, lamp=0.033, name="ls5", **world):
        simulation = simulate("epuck", lights=(Light(x, y + 0.031, lamp, 2.0),), ambient_light=0.1, **world)
        return readings(simulation, name, 1, noise=0.0)[0] - 0.1

    assert [level(0, 1), level(0, 2), level(0.8, 0.6)] == pytest.approx([2, 0.5, 1.2], abs=1e-4)
    assert level(0, 1, name="ls2") == 0
    screen = {"circles": np.array([[0, 0.5, 0.1]]), "height": 0.2}
    assert level(0, 1, **screen) == 0 < level(0, 1, lamp=1.0, **screen)


def test_the_camera_puts_things_where_a_pinhole_would():
    simulation = simulate("khepera4", beacons=(beacon(1.065, 0.5, "red", radius=0.05, height=0.4),))
    (blob,) = find_blobs(picture(simulation), "red")
    assert blob.bearing(752, 2.287) == pytest.approx(math.atan(0.5), abs=0.003)
    assert blob.height == pytest.approx(
        0.4 * sensor_of(simulation, "camera").settings.focal_length / 0.95, abs=2
    )


def test_near_things_hide_far_ones_up_to_their_height():
    beacons = (
        beacon(1, 0, "red", height=0.3, radius=0.05),
        beacon(1, 0.15, "green", height=0.1, radius=0.05),
    )
    image = picture(
        simulate(
            "epuck", walls=wall_at(0.5), height=0.1, beacons=beacons, colours={"walls": (COLOURS["blue"],)}
        )
    )
    (red,), (wall,) = find_blobs(image, "red"), find_blobs(image, "blue")
    assert red.bottom < wall.top
    assert wall.width == 52
    assert not find_blobs(image, "green")


def test_brightness_and_noise_of_the_image():
    simulation = simulate("epuck", brightness=0.4)
    first, second = (picture(simulation, noise=0.03)[25:].astype(float) for _ in range(2))
    assert first.mean() == pytest.approx(0.4 * 255, abs=1)
    assert (first - second).std() == pytest.approx(math.sqrt(2) * 0.03 * 255, rel=0.1)


def test_a_beacon_goes_round_its_route_and_is_solid():
    simulation = simulate("epuck", beacons=(Beacon(np.array([[0.5, 0], [0.9, 0]]), BLACK, speed=0.1),))
    for seconds, place in ((3, 0.8), (3, 0.7), (2, 0.5)):
        drive(simulation, Velocity(), seconds)
        assert np.mean(readings(simulation, "tof", 50)) == pytest.approx(place - 0.054, abs=0.01)
    assert drive(simulate("epuck", beacons=(beacon(0.2, 0, "red"),)), Velocity(0.1, 0), 3).contacts == 1


def test_the_bumper_feels_only_within_its_arc():
    simulation = simulate("epuck", walls=wall_at(-0.1))
    assert readings(simulation, "bumper", 1) == [False]
    drive(simulation, Velocity(-0.1, 0), 2)
    assert readings(simulation, "bumper", 1) == [True]
    assert readings(simulation, "bumper", 1, field_of_view=math.pi) == [False]


@pytest.mark.parametrize(
    ("world", "up"),
    [
        ({}, (0, 0, 1)),
        ({"terrain": Terrain((0.75, 0))}, (0.6, 0, 0.8)),
        ({"terrain": Terrain((0.75, 0)), "start": Pose(yaw=-math.pi / 2)}, (0, 0.6, 0.8)),
        ({"terrain": Terrain(hills=(Hill(-1, 0, 0.75 * math.exp(0.5), 1.0),))}, (-0.6, 0, 0.8)),
        ({"tips": (Tip(0, 1, roll=math.pi),)}, (0, 0, -1)),
        ({"tips": (Tip(0, 1, pitch=math.asin(0.6)),)}, (-0.6, 0, 0.8)),
    ],
)
def test_the_accelerometer_at_rest_points_up(world, up):
    felt = np.array([reading.acceleration for reading in readings(simulate("epuck", **world), "imu", 200)])
    assert felt.mean(axis=0) == pytest.approx(9.81 * np.array(up), abs=0.015)
    assert felt.std(axis=0) == pytest.approx([0.05] * 3, rel=0.2)


def test_the_accelerometer_feels_speeding_up_and_curves():
    simulation = simulate("khepera3")
    drive(simulation, Velocity(0.3, 0), 0.1)
    assert readings(simulation, "imu", 1, noise=0.0)[0].acceleration[:2] == pytest.approx([1.0, 0])
    drive(simulation, Velocity(0.2, 2.0), 1)
    (reading,) = readings(simulation, "imu", 1, noise=0.0, gyro_noise=0.0)
    assert [*reading.acceleration[:2], reading.turn_rate] == pytest.approx([0, 0.4, 2.0])


def test_compass_and_gps():
    simulation = simulate("epuck", start=Pose(2, 1, 0.7), terrain=Terrain((0.1, 0)))
    yaws, places = np.arctan2(*np.transpose(readings(simulation, "compass"))), readings(simulation, "gps")
    assert [yaws.mean(), yaws.std()] == pytest.approx([0.7, 0.02], abs=0.003)
    assert np.mean(places, axis=0) == pytest.approx([2, 1, 0.25], abs=0.001)
    assert np.std(places, axis=0) == pytest.approx([0.005] * 3, rel=0.15)
