"""Random worlds for the small robots, as world files: one kind for each behaviour."""

import math

import numpy as np
import shapely
from shapely import affinity

_SIDE = 2.0  # m
_PEN = [[0, 0], [_SIDE, 0], [_SIDE, _SIDE], [0, _SIDE], [0, 0]]
_PASSAGE = 0.3  # m between obstacles; a Khepera needs 0.23


def random_world(scenario: str, seed: int) -> tuple[dict, dict]:
    """The world file's content, and the scenario's inputs that go with it."""
    rng = np.random.default_rng([seed, 77])
    start = [0.2, rng.uniform(0.2, 1.8), rng.uniform(-3, 3)]
    far = [1.75, rng.uniform(0.3, 1.7)]
    world, inputs = {"version": 1, "walls": [_PEN]}, {}
    if scenario == "wall_follow":
        start[:2], world["walls"] = [1.0, 1.0], [_loop(rng, 9, 0.5, 0.95)]
    elif scenario == "line_follow":
        loop = _loop(rng, int(rng.integers(6, 14)), 0.45, 0.8)
        start = [*loop[0], math.atan2(loop[1][1] - loop[0][1], loop[1][0] - loop[0][0])]
        world["floor"] = {"lines": [{"points": loop, "width": rng.uniform(0.012, 0.03), "colour": "black"}]}
    elif scenario == "waypoints":
        inputs["route"] = rng.uniform(0.2, 1.8, 12).tolist()
    elif scenario == "hill_climb":
        top = rng.uniform(0.8, 1.5, 2).tolist()
        world["hills"] = [{"at": top, "height": rng.uniform(0.05, 0.15), "width": rng.uniform(0.25, 0.5)}]
        world["polygons"] = _obstacles(rng, 2, [start[:2], top])
        world["tips"] = [{"start": 2, "end": 4, "pitch": rng.uniform(0.8, 3.1)}]
    elif scenario == "homing":
        lamp = rng.uniform(0.8, 1.3, 2).tolist()
        world["lights"] = [{"at": lamp, "height": rng.uniform(0.06, 0.2), "intensity": rng.uniform(0.3, 5)}]
        world["polygons"], world["height"] = _obstacles(rng, 2, [start[:2], lamp]), rng.uniform(0.04, 0.1)
    elif scenario == "colour_track":
        first, *route = _loop(rng, 10, 0.5, 0.6)[:-1]
        start[0], inputs["colour"] = 0.15, str(rng.choice(["red", "green", "blue", "yellow"]))
        post = {"radius": rng.uniform(0.02, 0.04), "speed": rng.uniform(0.02, 0.05)}
        world["beacons"] = [{"at": first, "route": route, "colour": inputs["colour"], **post}]
        world["brightness"] = rng.uniform(0.5, 1.0)
    else:
        world["polygons"] = _obstacles(rng, 8, [start[:2], far])
        if scenario != "avoid":
            inputs["goal"] = far
            if seed % 4 == 3:  # the goal is in another room
                world["walls"] = [_PEN, [[1.55, 0], [1.55, _SIDE]]]
                world["polygons"] = [p for p in world["polygons"] if max(x for x, _ in p) < 1.55 - _PASSAGE]
    return {**world, "robot": {"model": "epuck", "pose": start}}, inputs


def _loop(rng: np.random.Generator, corners: int, least: float, most: float) -> list:
    angles = (np.arange(corners) + rng.uniform(-0.2, 0.2, corners)) * math.tau / corners
    points = 1 + rng.uniform(least, most, (corners, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    return [*points.tolist(), points[0].tolist()]


def _obstacles(rng: np.random.Generator, count: int, keep_clear: list) -> list:
    """Boxes, cans and L shapes, with a passage between any two."""
    taken, found = [shapely.LineString(_PEN), *map(shapely.Point, keep_clear)], []
    for _ in range(400):
        width, depth = rng.uniform(0.06, 0.45), rng.uniform(0.06, 0.3)
        box = shapely.box(0, 0, width, depth)
        ell = shapely.box(0, 0, 0.4, 0.4).difference(shapely.box(0.06, 0.06, 1, 1))
        shape = (box, box, shapely.Point(0, 0).buffer(depth / 2, 4), ell)[rng.integers(4)]
        shape = affinity.translate(affinity.rotate(shape, rng.uniform(0, 360)), *rng.uniform(0.3, 1.7, 2))
        inside = shapely.Polygon(_PEN).contains(shape)
        if inside and len(found) < count and min(shapely.distance(shape, taken)) > _PASSAGE:
            taken.append(shape)
            found.append([list(corner) for corner in shape.exterior.coords[:-1]])
    return found
