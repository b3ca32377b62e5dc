"""The SDF export, read back without Gazebo."""

import math
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.gazebo.export import gazebo_world
from robolab_ros.gazebo.installation import Installation, find_gazebo
from robolab_ros.sim.conditions import FIELD

L_SHAPE = [[0.3, 0.2], [-0.2, 0.2], [-0.2, -0.2], [0.1, -0.2], [0.1, 0.0], [0.3, 0.0]]


def exported(world, robot, **options):
    return ElementTree.fromstring(gazebo_world(load_world(world), robot, **options))


def numbers(element, path):
    return [float(word) for word in element.findtext(path).split()]


def seen_from_above(collisions):
    shapes = []
    for collision in collisions:
        x, y, *_, yaw = numbers(collision, "pose")
        if collision.find("geometry/box") is None:
            shapes.append(shapely.Point(x, y).buffer(*numbers(collision, "geometry/cylinder/radius"), 64))
        else:
            half = np.array(numbers(collision, "geometry/box/size")[:2]) / 2
            shapes.append(shapely.Polygon(Pose(x, y, yaw).apply(half * [[1, 1], [-1, 1], [-1, -1], [1, -1]])))
    return shapely.union_all(shapes)


@pytest.mark.parametrize("name", ["gauntlet", "maze", "flat_with_box"])
def test_obstacles_are_where_the_world_has_them(name):
    world = load_world(name)
    solid = seen_from_above(
        exported(name, load_robot("neato")).iterfind(".//*[@name='obstacles']//collision")
    )
    for x, y in np.random.default_rng(0).uniform(-1, 6, (200, 2)):
        assert solid.distance(shapely.Point(x, y)) == pytest.approx(max(world.distance(x, y), 0), abs=0.002)


@pytest.mark.parametrize("name", ["neato", "jackal_rectangle", "cart", "L"])
def test_the_body_has_the_footprint_and_all_of_it_feels_contact(name):
    robot = load_robot("neato" if name == "L" else name)
    if name == "L":
        robot = replace(robot, base=replace(robot.base, footprint=str(L_SHAPE)))
    link = exported("hall", robot).find(".//link[@name='base_link']")
    felt = {collision.text for collision in link.iterfind("sensor/contact/collision")}
    body = seen_from_above(part for part in link.iterfind("collision") if part.get("name") in felt)
    assert (
        shapely.hausdorff_distance(body.exterior, robot.footprint.shape().exterior) < 0.004
    )  # sides are 5 mm thick


def test_the_lidar_has_the_robot_files_beams_and_mount():
    lidar = exported("gauntlet", load_robot("neato")).find(".//sensor[@type='gpu_lidar']")
    assert numbers(lidar, "pose") == pytest.approx([-0.084, 0, 0.09, 0, 0, math.pi])
    fan = [numbers(lidar, f"lidar/scan/horizontal/{key}")[0] for key in ("samples", "min_angle", "max_angle")]
    assert fan == pytest.approx([360, -math.pi, math.radians(179)])
    assert numbers(lidar, "update_rate") == pytest.approx([5])


def test_field_conditions_put_the_wheels_off_size_and_the_drive_does_not_know():
    world = exported("gauntlet", load_robot("neato"), conditions=FIELD)
    radius = numbers(world, ".//link[@name='left_wheel']/collision/geometry/sphere/radius")[0]
    assert 0.005 < abs(radius / 0.038 - 1) < 0.025
    assert numbers(world, ".//plugin[@filename='gz-sim-diff-drive-system']/wheel_radius") == [0.038]


@pytest.mark.parametrize(("world", "what"), [("hill", "slopes"), ("office", "chairs")])
def test_a_world_that_would_differ_is_refused(world, what):
    with pytest.raises(InputError, match=f"has no {what}"):
        exported(world, load_robot("epuck"))


def test_the_command_writes_a_bridge_file_and_frames_for_every_range_sensor(robolab, tmp_path):
    out, urdf = tmp_path / "a.sdf", tmp_path / "a.urdf"
    assert robolab("export", "small_room", "--robot", "khepera4", "--out", out, "--urdf", urdf)[0] == 0
    bridged = {row["gz_topic_name"]: row for row in yaml.safe_load((tmp_path / "a.bridge.yaml").read_text())}
    world = ElementTree.parse(out)
    topics = {element.text for tag in ("topic", "odom_topic") for element in world.iter(tag)}
    assert topics | {"/clock"} == bridged.keys()
    assert [row["ros_type_name"] for row in bridged.values()].count("sensor_msgs/msg/Range") == 13
    frames = {link.get("name") for link in ElementTree.parse(urdf).iter("link")}
    assert frames == {"base_link", *(frame.text for frame in world.iter("gz_frame_id"))}


def test_a_missing_gazebo_says_how_to_install_it(monkeypatch, tmp_path):
    monkeypatch.setenv("ROBOLAB_GAZEBO", str(tmp_path))
    with pytest.raises(InputError, match="make gazebo"):
        find_gazebo()


def test_each_run_stays_on_loopback_in_its_own_partition(monkeypatch, tmp_path):
    monkeypatch.setenv("GZ_RELAY", "127.0.0.2")
    monkeypatch.setenv("GZ_IP", "127.0.0.2")
    first, second = (Installation(tmp_path / "bin" / "python3", "").environment() for _ in range(2))
    assert (first["GZ_IP"], "GZ_RELAY" in first) == ("127.0.0.1", False)
    assert first["GZ_PARTITION"] != second["GZ_PARTITION"]
