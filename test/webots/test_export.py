import math
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.shipped import share_folder, shipped_names
from robolab_ros.formats.worlds import load_world
from robolab_ros.webots.export import webots_world
from robolab_ros.webots.urdf import robot_urdf
from support.webots_files import PROTOS, parse_world

ROBOTS = shipped_names("config/robots")
COMMITTED = {
    "neato": "gauntlet",
    "epuck": "circuit",
    "khepera3": "alcoves",
    "khepera4": "small_room",
    "pioneer": "office",
}


def exported(name):
    world = load_world(name)
    return world, parse_world(webots_world(world, load_robot(world.robot_model)))


@pytest.mark.parametrize(("robot", "world"), COMMITTED.items())
def test_the_committed_worlds_are_current(robot, world):
    file = f"worlds/webots/{world}_{robot}.wbt"
    current = (share_folder() / file).read_text() == webots_world(load_world(world), load_robot(robot))
    assert current, f"robolab export {world} --robot {robot} --out {file}"


@pytest.mark.parametrize("robot", ROBOTS)
def test_the_committed_urdfs_are_current(robot):
    file = f"resource/{robot}.urdf"
    current = (share_folder() / file).read_text() == robot_urdf(load_robot(robot))
    assert current, f"robolab export hall --robot {robot} --out runs/hall.wbt --urdf {file}"


@pytest.mark.parametrize("name", shipped_names("worlds"))
def test_every_world_is_legal_and_has_its_walls(name):
    world, nodes = exported(name)
    names = [node["name"] for node in nodes if "name" in node]
    assert len(set(names)) == len(names)
    boards = [node for node in nodes if node.get("name", "").startswith("wall ")]
    for board, segment in zip(boards, world.segments, strict=True):
        half = board["boundingObject"]["size"][0] / 2
        ends = Pose(*board["translation"][:2], board["rotation"][3]).apply([[-half, 0], [half, 0]])
        assert ends.ravel() == pytest.approx(segment, abs=0.0011)
    assert (*nodes[-1]["translation"][:2], nodes[-1]["rotation"][3]) == pytest.approx(world.start, abs=1e-6)


@pytest.mark.parametrize("renamed", [False, True])
@pytest.mark.parametrize("name", ROBOTS)
def test_the_urdf_and_the_world_name_the_same_devices(name, renamed):
    robot = replace(load_robot(name), name="mine") if renamed else load_robot(name)
    text = webots_world(load_world("hall"), robot)
    parts = list(parse_world(text)[-1].walk())
    protos = [part.kind for part in parts if part.kind in PROTOS]
    assert bool(protos) == (not renamed and name in ("epuck", "khepera3", "khepera4", "pioneer"))
    declared = re.findall(r'EXTERNPROTO ".*/R2025a/projects/robots/(.*)\.proto"', text)
    assert declared == [f"{PROTOS[kind].folder}/protos/{kind}" for kind in protos]
    devices = [part["name"] for part in parts if "name" in part]
    devices += [device for kind in protos for device in PROTOS[kind].devices]
    assert len(set(devices)) == len(devices)
    references = {tag.get("reference") for tag in ElementTree.fromstring(robot_urdf(robot)).iter("device")}
    assert references and references <= set(devices)


def test_a_changed_robot_is_built_from_its_file():
    epuck = load_robot("epuck")
    wider = replace(epuck, base=replace(epuck.base, wheel_separation=0.06))
    body = parse_world(webots_world(load_world("hall"), wider))[-1]
    assert [part["anchor"][1] for part in body.walk() if "anchor" in part] == [0.03, -0.03]


@pytest.mark.parametrize("name", ["circuit", "beacon_yard"])
def test_the_floor_is_painted_as_the_simulator_sees_it(name):
    world, nodes = exported(name)
    polygons, colours = [], []
    for coat in next(node for node in nodes if node.get("name") == "floor")["children"][1:]:
        order, points = np.array(coat["geometry"]["coordIndex"]), np.array(coat["geometry"]["coord"]["point"])
        for face in np.split(order, np.flatnonzero(order < 0) + 1)[:-1]:
            polygons.append(shapely.Polygon(points[face[:-1], :2]))
            colours.append(coat["appearance"]["material"]["diffuseColor"])
    assert all(polygon.exterior.is_ccw for polygon in polygons)  # so they face up
    for x, y in np.random.default_rng(0).uniform(0.1, 1.0, (300, 2)):
        covering = np.flatnonzero(shapely.contains_xy(polygons, x, y))
        seen = colours[covering[-1]] if len(covering) else world.floor.colour
        assert seen == pytest.approx(world.floor.colour_at(x, y))


def test_the_hill_is_where_it_should_be():
    _, nodes = exported("hill")
    ground = next(node for node in nodes if node.get("name") == "floor")["boundingObject"]
    grid = ground["children"][0]
    row, column = divmod(int(np.argmax(grid["height"])), grid["xDimension"])
    top = np.add(ground["translation"][:2], (column * grid["xSpacing"], row * grid["ySpacing"]))
    assert math.dist(top, (1.3, 1.05)) < 0.04


def test_the_command_writes_a_world_and_a_urdf(robolab, tmp_path):
    out, urdf = tmp_path / "pen.wbt", tmp_path / "robot.urdf"
    assert robolab("export", "gauntlet", "--robot", "epuck", "--out", out, "--urdf", urdf)[0] == 0
    assert out.read_text().startswith("#VRML_SIM R2025a utf8\n")
    assert parse_world(out.read_text())[-1].kind == "E-puck"
    assert urdf.read_text() == robot_urdf(load_robot("epuck"))


@pytest.mark.parametrize(
    ("arguments", "name", "cause"),
    [
        (["gantlet"], "a.wbt", "gauntlet"),
        (["gauntlet"], "a.yaml", ".wbt"),
        (["nook", "--robot", "pioneer"], "a.wbt", "starts inside"),
    ],
)
def test_the_command_refuses_bad_input(robolab, tmp_path, arguments, name, cause):
    status, _, complaint = robolab("export", *arguments, "--out", tmp_path / name)
    assert status == 2 and cause in complaint
    assert not list(tmp_path.iterdir())


def test_a_footprint_is_the_body_that_collides():
    robot = parse_world(webots_world(load_world("hall"), load_robot("jackal_rectangle")))[-1]
    shapes = {part.kind: part for part in robot["boundingObject"].walk()}
    assert list(shapes["Box"]["size"][:2]) == [0.508, 0.43] and "Cylinder" not in shapes
