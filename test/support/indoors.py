"""Random corridors, flats and mazes, with the truth about each. Shared with the benchmarks."""

import math

import numpy as np
import yaml

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges
from robolab_ros.core.perception.lines import extract_shapes
from robolab_ros.core.perception.openings import Kind, find_openings
from support.rooms import look

_WAYS = {  # left, right, ahead
    Kind.CORNER: (1, 0, 0),
    Kind.SIDE_OPENING: (1, 0, 1),
    Kind.T_JUNCTION: (1, 1, 0),
    Kind.CROSS_JUNCTION: (1, 1, 1),
    Kind.DEAD_END: (0, 0, 0),
    Kind.DOORWAY: (1, 0, 1),
    None: (1, 0, 1),  # a gap too narrow for a Neato
}
CASES = tuple(_WAYS)


def side_wall(y, start, stop, gaps):
    """Polylines along y from x = start to stop. A gap is where it begins, its width, and its walls' depth."""
    lines, out = [[(start, y)]], math.copysign(1, y)
    for x, width, depth in sorted(gaps):
        lines[-1] += [(x, y), (x, y + out * depth)][: 1 + bool(depth)]
        lines.append([(x + width, y + out * depth), (x + width, y)][not depth :])
    if stop > lines[-1][-1][0]:
        lines[-1].append((stop, y))
    return lines


def names_the_junction(rng, kind):
    """Whether one noisy scan, 0.3 to 1.5 m before a random case of this kind, gives it and no other."""
    half, side = rng.uniform(0.3, 1.0), rng.choice([1, -1])
    width = {None: rng.uniform(0.1, 0.33), Kind.DOORWAY: rng.uniform(0.6, 1.2)}.get(
        kind, rng.uniform(0.6, 1.6)
    )
    depth = rng.choice([0.0, 0.1]) if kind is Kind.DOORWAY else 3.0
    one, other, ahead = _WAYS[kind]
    stop = 7.0 if ahead else width * one
    lines = side_wall(side * half, -6, stop, [(0, width, depth)] * one)
    lines += side_wall(-side * half, -6, stop, [(0, width, depth)] * other)
    lines += [[(stop, -half), (stop, half)]]
    if kind is Kind.DOORWAY:
        lines += [[(-1.5, side * half), (-1.5, side * 4), (3, side * 4), (3, side * half)]]
    pose = Pose(-rng.uniform(0.3, 1.5), rng.uniform(-0.5, 0.5) * (half - 0.17), rng.uniform(-0.4, 0.4))
    beams = look(edges(lines), pose, rng=rng, dropout=0.01)[0].beams()
    found = find_openings(beams, extract_shapes(beams).segments)
    if kind is None or [opening.kind for opening in found] != [kind]:
        return kind is None and not found
    place = (width / 2 * one, side * half if kind is Kind.DOORWAY else 0.0)
    sides = (False, False) if kind is Kind.DOORWAY else (bool(one), bool(other))[::side]
    return (pose @ found[0].pose).distance_to(place) < 0.2 and (
        found[0].left > 0,
        found[0].right > 0,
    ) == sides


def save_world(path, lines, start, frame=Pose(), boxes=()):
    """Write a world file with everything moved into `frame`."""
    document = {
        "version": 1,
        "robot": {"model": "neato", "pose": [round(float(value), 3) for value in frame @ start]},
        "walls": [frame.apply(line).round(3).tolist() for line in lines if len(line) > 1],
        "polygons": [frame.apply(box).round(3).tolist() for box in boxes],
    }
    path.write_text(yaml.safe_dump(document, default_flow_style=None, sort_keys=False))
    return path


def random_corridor(rng):
    """Walls and a start: a slit that is too narrow, the first exit, and a later one on either side."""
    half, first, width = rng.uniform(0.35, 0.9), rng.uniform(2.0, 4.0), rng.uniform(0.6, 1.3)
    gaps = {1: [], -1: []}
    gaps[rng.choice([1, -1])].append((rng.uniform(0.7, first - 0.8), rng.uniform(0.1, 0.3), 0.6))
    gaps[rng.choice([1, -1])].append((first, width, rng.choice([0.0, 1.0, 2.0])))
    gaps[rng.choice([1, -1])].append((first + width + rng.uniform(0.5, 1.0), 0.9, 1.0))
    lines = [line for side in gaps for line in side_wall(side * half, -0.6, 8.0, gaps[side])]
    lines += [[(x, -half), (x, half)] for x in (-0.6, 8.0)]
    return lines, Pose(0.0, rng.uniform(-1, 1) * (half - 0.27), rng.uniform(-0.5, 0.5))


def _carved(rng, columns, rows, loops):
    """The sides between cells that a random spanning tree, and then `loops` more, leave open."""
    sides = [((x, y), (x + 1, y)) for x in range(columns - 1) for y in range(rows)]
    sides += [((x, y), (x, y + 1)) for x in range(columns) for y in range(rows - 1)]
    group, passages, spare = {cell: cell for side in sides for cell in side}, [], []
    for one, two in (sides[i] for i in rng.permutation(len(sides))):
        old, new = group[one], group[two]
        (spare if old == new else passages).append((one, two))
        group = {cell: new if label == old else label for cell, label in group.items()}
    return sides, passages + spare[:loops]


def random_maze(rng, size, cell, way_out):
    """Walls, with loops and so islands, and a start in the middle."""
    sides, passages = _carved(rng, size, size, size // 2)
    lines = [
        [(x1, y1), (x0 + 1, y0 + 1)] for (x0, y0), (x1, y1) in sides if ((x0, y0), (x1, y1)) not in passages
    ]
    door = int(rng.integers(1, size - 1))
    lines += [[(door + way_out, 0), (size, 0), (size, size), (0, size), (0, 0), (door, 0)]]
    middle = (size // 2 + 0.5) * cell
    return [np.array(line) * cell for line in lines], Pose(middle, middle, math.pi / 2)


def random_flat(rng, columns=3, rows=2):
    """Walls, a start and a box in each of two rooms. Doors join all the rooms, with one loop."""
    xs, ys = (np.r_[0, np.cumsum(rng.uniform(2.5, 4.0, count))] for count in (columns, rows))
    sides, passages = _carved(rng, columns, rows, 1)
    lines = [[(0, 0), (xs[-1], 0), (xs[-1], ys[-1]), (0, ys[-1]), (0, 0)]]
    for (x0, y0), (x1, y1) in sides:
        start, end = np.array([xs[x1], ys[y1]]), np.array([xs[x0 + 1], ys[y0 + 1]])
        length, width = math.dist(start, end), rng.uniform(0.65, 1.0)
        along, at = (end - start) / length, rng.uniform(0.4, length - width - 0.4)
        door = [[start, start + along * at], [start + along * (at + width), end]]
        lines += door if ((x0, y0), (x1, y1)) in passages else [[start, end]]
    square = np.array([(0, 0), (0.3, 0), (0.3, 0.3), (0, 0.3)])
    corners = [(xs[-1], 0), (0, ys[-1])]
    boxes = [square + np.clip(corner, 0.6, (xs[-1] - 0.9, ys[-1] - 0.9)) for corner in corners]
    return lines, Pose(0.7, 0.7, rng.uniform(-3, 3)), boxes
