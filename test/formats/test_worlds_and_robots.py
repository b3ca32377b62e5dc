import re

import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scenery import COLOURS, Hill, Light, Tip
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import share_folder, shipped_names
from robolab_ros.formats.worlds import load_world, world_files

START = "robot: {pose: [0, 0, 0]}\n"
SENSOR = "base: {}\nsensors:\n  eye: "


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "file.yaml").write_bytes(text.encode(encoding))
        return tmp_path / "file.yaml"

    return save


@pytest.fixture
def examples(request):
    """The robot and the world in the manual."""
    return re.findall(r"```yaml\n(.*?)```", (request.config.rootpath / "docs/simulator.md").read_text(), re.S)


@pytest.mark.parametrize("name", shipped_names("worlds"))
def test_every_shipped_world_has_room_for_its_robot(name):
    world = load_world(name)
    assert world.distance(*world.start[:2]) > load_robot(world.robot_model).radius


@pytest.mark.parametrize("name", shipped_names("config/robots"))
def test_every_shipped_robot_has_its_range_sensors_on_its_body(name):
    robot = load_robot(name)
    sensors = robot.sensors_of("lidar", "infrared", "sonar")
    assert max(sensor.pose.distance_to((0, 0)) for sensor in sensors) <= 1.02 * robot.radius


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_manuals_world(saved, examples, encoding):
    world = load_world(saved(examples[1].replace("\n", "\r\n"), encoding))
    assert (world.robot_model, world.start, len(world.segments)) == ("epuck", Pose(0.2, 0.2), 7)
    assert world.segment_colours.tolist() == [list(COLOURS["grey"])] * 4 + [list(COLOURS["orange"])] * 3
    assert world.colour_of("circles", 0) == (32 / 255, 128 / 255, 1)
    assert (world.lights, world.tips) == ((Light(1.3, 0.8),), (Tip(20, 25, 3.14),))
    assert world.terrain.hills == (Hill(0.4, 0.5, 0.1, 0.3),)
    assert world.beacons[1].position(10) == pytest.approx((0.7, 0.8))
    assert [world.floor.colour_at(*place)[0] for place in [(0.5, 0.205), (1.49, 0.06), (0.07, 0.07)]] == [
        0,
        0,
        1 / 8,
    ]


def test_the_manuals_robot(saved, examples):
    robot = load_robot(saved(examples[0]))
    left, right = robot.sensors
    assert (right.topic, right.pose, right.settings) == ("right", Pose(0.03, -0.01, -0.3), left.settings)
    assert left.settings.distance_for(left.settings.value_at(0.03)[0]) == pytest.approx(0.03)
    assert robot.defaults_for("driver")["cell_size"] == 0.012
    assert "cell_size" not in robot.defaults_for("odometry")


def test_topics_are_named_as_in_webots():
    topics = {sensor.topic for sensor in load_robot("khepera4").sensors}
    assert {"front_left_infrared_sensor", "camera/image_color", "compass/north_vector", "gps"} <= topics


def test_a_map_makes_its_cells_solid(saved):
    path = saved(f"robot: {{pose: [1, 1, 0]}}\nmap: {share_folder() / 'worlds/maps/office.yaml'}")
    assert load_world(path).distance(1, 1.5) == pytest.approx(1, abs=0.03)
    assert [file.name for file in world_files(path)] == ["file.yaml", "office.yaml", "office.png"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("walls: []", "lacks the key 'robot'"),
        ("robot: {pose: [0, 0]}", "robot.pose must be [x, y, yaw]"),
        ("robot: {pose: [0, .nan, 0]}", "y of robot.pose must be a finite number"),
        (START + "version: 2", "version 2"),
        (START + "wall: []", "unknown key 'wall'"),
        (START + "walls: [[[0, 0]", "not valid YAML"),
        (START + "polygons: [[[0, 0], [1, 1]]]", "polygons[0] needs at least 3"),
        (START + "circles: [[1, 1, 0]]", "radius of circles[0]"),
        (START + "map: nowhere.yaml", "nowhere.yaml"),
        (START + "colours: {walls: [red]}", "1 colours for 0 walls"),
        (START + "colours:\n  walls: #ff0000", "needs its quotes"),
        (START + "beacons: [{at: [1, 1], colour: gren}]", "beacons[0].colour: there is no colour 'gren'"),
        (START + "beacons: [{at: [1, 1], colour: red, speed: 1}]", "both a route and a speed"),
        (START + "lights: [[1, 1]]", "lights[0] must hold"),
        (START + "floor: {grid: 0}", "floor.grid must be"),
        (START + "floor: {lines: [{points: [[0, 0]]}]}", "floor.lines[0].points needs at least 2"),
        (START + "hills: [{at: [0, 0], height: 1, width: 0}]", "hills[0].width"),
        (START + "tips: [{start: 5, end: 2}]", "tips[0].end"),
        (START + "chairs: [[1, 1]]", "chairs[0] must be [x, y, yaw]"),
    ],
)
def test_a_broken_world_names_the_file_and_the_cause(saved, text, cause):
    with pytest.raises(InputError, match=f"file.yaml: .*{re.escape(cause)}"):
        load_world(saved(text))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sensors: {}", "lacks the key 'base'"),
        ("base: {robot_radus: 1}", "did you mean 'robot_radius'"),
        ("base: {max_speed: -1}", "max_speed must be"),
        (SENSOR + "{type: lazer}", "sensors.eye.type cannot be 'lazer'"),
        (SENSOR + "{type: gps, beams: 3}", "unknown key 'beams'"),
        (SENSOR + "{type: gps, rate: 0}", "sensors.eye: rate must be"),
        (SENSOR + "{type: gps, topic: 'a b'}", "cannot be a topic's name"),
        (SENSOR + "{type: gps}\n  ear: {type: light, topic: eye}", "share the topic 'eye'"),
        (SENSOR + "{type: gripper}\n  ear: {type: gripper}", "only one gripper"),
        (SENSOR + "{type: lidar, beams: 1e9}", "beams must be"),
        (SENSOR + "{type: lidar, range_min: 9}", "range_max must lie above range_min"),
        (SENSOR + "{type: camera, columns: 100000}", "columns must be"),
        (SENSOR + "{type: sonar, table: [[0, 1, 0]]}", "two or more rows"),
        (SENSOR + "{type: sonar, table: [[0, 1], [1, 2]]}", "table[0] must be [distance, value, noise]"),
        (SENSOR + "{type: sonar, table: [[1, 1, 0], [0, 2, 0]]}", "distances in table must rise"),
        (SENSOR + "{type: sonar, table: [[0, 1, 0], [1, 3, 0], [2, 2, 0]]}", "either rise or fall"),
        (SENSOR + "{type: sonar, range_max: 2}", "within the table's 1 m"),
    ],
)
def test_a_broken_robot_names_the_file_and_the_cause(saved, text, cause):
    with pytest.raises(InputError, match=f"file.yaml: .*{re.escape(cause)}"):
        load_robot(saved(text))


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(InputError, match=r"there is no robot 'e-puck'.*epuck"):
        load_robot("e-puck")
