"""One of our worlds, with a robot in it, as the text of a Webots world file."""

import math
from collections.abc import Iterator

import numpy as np

from robolab_ros.core import chair
from robolab_ros.core.arrays import Floats
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.limits import check_limit
from robolab_ros.core.robot import Robot
from robolab_ros.core.scenery import COLOURS, Colour, Light
from robolab_ros.core.world import World
from robolab_ros.webots._floor import floor_node, lying_faces
from robolab_ros.webots._robot import robot_node
from robolab_ros.webots._supervisor import walker_circles
from robolab_ros.webots._vrml import Node, at, cylinder, placed, shape
from robolab_ros.webots.models import BASIC_STEP, SLIPPERY, model_of

RELEASE = "R2025a"
_PROTOS = f"https://raw.githubusercontent.com/cyberbotics/webots/{RELEASE}/projects/robots"
_THICKNESS = 0.002  # m of a wall
_MAX_WALLS = 100_000
# Webots' infrared sensors read the true distance only on a surface that is full of red.
_CREAM = (1.0, 0.93, 0.85)


def webots_world(world: World, robot: Robot, seed: int = 0) -> str:
    """The text of a Webots world file with that robot in it."""
    world.check_start(robot.footprint)
    world.check_portable("Webots")
    check_limit(len(world.segments), _MAX_WALLS, "walls for Webots")
    model, (low, high) = model_of(robot), _extent(world, robot)
    protos = filter(None, [model.proto, *model.extensions.values()])
    # Our range sensors see every solid thing. In Webots it must reach up to their rays, which may tilt.
    height = max([world.height, *(1.4 * s.height for s in robot.sensors_of("lidar", "infrared", "sonar"))])
    nodes = [
        *_setting(world, low, high, seed),
        floor_node(world, low, high),
        *_outlines(world, height),
        *_posts(world, height),
        robot_node(robot, world.start, world.terrain),
    ]
    lines = [f"#VRML_SIM {RELEASE} utf8", "# Written by `robolab export`.", ""]
    lines += [f'EXTERNPROTO "{_PROTOS}/{path}.proto"' for path in protos]
    return "\n".join([*lines, *map(str, nodes), ""])


def _extent(world: World, robot: Robot) -> tuple[Floats, Floats]:
    """Two corners of a rectangle round everything."""
    places = [world.segments.reshape(-1, 2), world.circles[:, :2], np.array([world.start[:2]])]
    places += [line.points for line in world.floor.lines] + [patch.corners for patch in world.floor.patches]
    places += [beacon.route for beacon in world.beacons] + [walker.route for walker in world.walkers]
    places += [np.array([pose[:2]]) for pose in world.chairs]
    points, margin = np.vstack(places), 2 * robot.radius if world.walls else 30 * robot.radius
    return points.min(axis=0) - margin, points.max(axis=0) + margin


def _setting(world: World, low: Floats, high: Floats, seed: int) -> Iterator[Node]:
    casters = Node("ContactProperties", material1=SLIPPERY, coulombFriction=[0], bounce=0)
    yield Node("WorldInfo", basicTimeStep=BASIC_STEP, randomSeed=seed % 2**31, contactProperties=[casters])
    (x, y), size = (low + high) / 2, float((high - low).max())
    from_above = (-1 / math.sqrt(3), 1 / math.sqrt(3), 1 / math.sqrt(3), math.tau / 3)  # with north up
    yield Node("Viewpoint", orientation=from_above, position=(x, y, 2 * size + world.height), near=size / 10)
    yield Node("Background", skyColor=[(0.85, 0.87, 0.9)])
    # Straight down, so that a level light sensor reads only its ambient part.
    ambient = min(world.ambient_light, 1.0)
    yield Node("DirectionalLight", direction=(0, 0, -1), intensity=0.35, ambientIntensity=ambient)
    yield from (_lamp(light, world.terrain.height_at(light.x, light.y)) for light in world.lights)


def _lamp(light: Light, ground: float) -> Node:
    location = (light.x, light.y, ground + light.height)
    return Node("PointLight", location=location, intensity=light.intensity, attenuation=(0, 0, 1))


def _outlines(world: World, height: float) -> Iterator[Node]:
    """Every straight surface as a thin board, and a lid on each polygon."""
    for index, (segment, colour) in enumerate(zip(world.segments, world.segment_colours, strict=True)):
        start, end = segment.reshape(2, 2)
        ground = [world.terrain.height_at(x, y) for x, y in np.linspace(start, end, 9)]
        bottom, top = min(ground), max(ground) + height
        board = Node("Box", size=(math.dist(start, end) + _THICKNESS, _THICKNESS, top - bottom))
        x, y = (start + end) / 2
        middle = Pose(x, y, math.atan2(*(end - start)[::-1]))
        yield _solid(f"wall {index}", middle, (bottom + top) / 2, board, _paint(tuple(colour)))
    for index, corners in enumerate(world.polygons):
        yield shape(lying_faces([corners], world.terrain, height), _paint(world.colour_of("polygons", index)))


def _posts(world: World, height: float) -> Iterator[Node]:
    """Circles, and what the plugin moves: it finds beacons, walkers and chairs by their labels."""
    ground = world.terrain.height_at
    for index, (x, y, radius) in enumerate(world.circles):
        drum, colour = cylinder(radius, height), _paint(world.colour_of("circles", index))
        yield _solid(f"circle {index}", Pose(x, y), ground(x, y) + height / 2, drum, colour)
    for index, beacon in enumerate(world.beacons):
        post = [(Pose(), beacon.radius, 0.0, beacon.height, beacon.colour)]
        yield _movable("beacon", index, Pose(*beacon.position()), world, post)
    for index, (x, y, radius) in enumerate(walker_circles(world, 0.0)):
        yield _movable("walker", index, Pose(x, y), world, [(Pose(), radius, 0.0, height, COLOURS["orange"])])
    parts = [(Pose(*leg), chair.LEG) for leg in chair.LEGS]
    parts += [(Pose(), chair.SEAT), (Pose(), chair.MIDDLE_TAG), (Pose(*chair.LEGS[0]), chair.LEG_TAG)]
    posts = [(place, part.radius, part.bottom, part.top, COLOURS[part.colour]) for place, part in parts]
    for index, pose in enumerate(world.chairs):
        yield _movable("chair", index, pose, world, posts)


def _solid(name: str, pose: Pose, height: float, geometry: Node, colour: Colour) -> Node:
    children = [shape(geometry, colour)]
    return Node("Solid", **placed(pose, height), name=name, children=children, boundingObject=geometry)


def _movable(
    kind: str, index: int, pose: Pose, world: World, posts: list[tuple[Pose, float, float, float, Colour]]
) -> Node:
    """Of posts, each a place, a radius, a bottom, a top and a colour."""
    seen, felt = [], []
    for place, radius, bottom, top, colour in posts:
        post, middle = cylinder(radius, top - bottom), (bottom + top) / 2
        seen.append(at(place, middle, shape(post, colour)))
        felt.append(at(place, middle, post))
    return Node(
        "Solid",
        f"{kind.upper()}_{index}",
        **placed(pose, world.terrain.height_at(pose.x, pose.y)),
        name=f"{kind} {index}",
        children=seen,
        boundingObject=Node("Group", children=felt),
    )


def _paint(colour: Colour) -> Colour:
    return _CREAM if colour == COLOURS["grey"] else colour
