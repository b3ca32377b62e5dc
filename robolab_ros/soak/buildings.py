"""Buildings drawn at random: rooms, corridors, halls, pallet yards and wings that look alike."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import shapely
from shapely import affinity

_WALL = 0.15  # m
_LEAST_ROOM = 2.8  # m
_Box = tuple[float, float, float, float]  # left, bottom, right, top


class Building(NamedTuple):
    floor: shapely.Polygon  # its holes are inner walls, pillars and furniture
    pallets: tuple[shapely.Polygon, ...] = ()  # which no map shows


def draw_building(kind: str, width: float, rng: np.random.Generator) -> Building:
    """For a robot that is `width` (m) across. One in three does not lie along the map's axes."""
    floor, pallets = KINDS[kind](width, rng)
    angle = rng.uniform(0, math.tau) if rng.random() < 1 / 3 else 0.0

    def turned(shape: Any) -> Any:
        return shapely.set_precision(affinity.rotate(shape, angle, (0, 0), use_radians=True), 0.01)

    largest = max(shapely.get_parts(turned(floor.simplify(1e-6))), key=lambda part: part.area)
    return Building(largest, tuple(map(turned, pallets)))


def _rooms(width: float, rng: np.random.Generator) -> Building:
    """A rectangle is split again and again. Most pairs of neighbours get a door, so there are ways round."""
    whole = (0.0, 0.0, rng.uniform(8, 15), rng.uniform(6, 11))
    rooms, waiting = [], [whole]
    while waiting:
        left, bottom, right, top = room = waiting.pop()
        long = max(right - left, top - bottom)
        cut = _LEAST_ROOM + rng.random() * (long - 2 * _LEAST_ROOM)
        if long < rng.uniform(2, 2.6) * _LEAST_ROOM:
            rooms.append(room)
        elif right - left > top - bottom:
            waiting += [(left, bottom, left + cut, top), (left + cut, bottom, right, top)]
        else:
            waiting += [(left, bottom, right, bottom + cut), (left, bottom + cut, right, top)]
    return Building(_furnished(rooms, _doorways(rooms, rooms, 0.8, width, rng), width, rng))


def _corridors(width: float, rng: np.random.Generator) -> Building:
    """Rooms on both sides of a corridor, some of which open into each other."""
    length, across = rng.uniform(12, 20), max(rng.uniform(1.4, 2.2), width + 0.7)
    corridor, rooms = (0.0, 0.0, length, across), []
    for bottom, top in ((-rng.uniform(3, 4.5), 0.0), (across, across + rng.uniform(3, 4.5))):
        count = int(length / rng.uniform(3.4, 5))
        walls = np.linspace(0, length, count + 1) + np.pad(rng.uniform(-0.3, 0.3, count - 1), 1)
        rooms += [(walls[i], bottom, walls[i + 1], top) for i in range(count)]
    doorways = _doorways([corridor], rooms, 1.0, width, rng) + _doorways(rooms, rooms, 0.3, width, rng)
    return Building(_furnished(rooms, [*doorways, _inside(corridor)], width, rng))


def _hall(width: float, rng: np.random.Generator) -> Building:
    """Wider than many lidars reach, with a few pillars."""
    hall = (0.0, 0.0, rng.uniform(12, 24), rng.uniform(10, 18))
    spacing = rng.uniform(4, 7)
    places = [
        (x, y)
        for x in np.arange(spacing, hall[2] - 2, spacing)
        for y in np.arange(spacing, hall[3] - 2, spacing)
    ]
    pillars = [shapely.box(x, y, x + 0.4, y + 0.4) for x, y in places if rng.random() < 0.8]
    return Building(_furnished([hall], [], width, rng).difference(shapely.union_all(pillars)))


def _yard(width: float, rng: np.random.Generator) -> Building:
    hall = (0.0, 0.0, rng.uniform(11, 16), rng.uniform(9, 12))
    aisle = max(rng.uniform(1.3, 2.0), width + 0.6)
    columns, rows = np.arange(2.5, hall[2] - 3.2, 1.2 + aisle), np.arange(2.3, hall[3] - 3, 1 + aisle)
    corners = [np.array([x, y]) + rng.uniform(-0.1, 0.1, 2) for x in columns for y in rows]
    pallets = tuple(shapely.box(x, y, x + 1.2, y + 1.0) for x, y in corners if rng.random() < 0.85)
    return Building(_furnished([hall], [], width, rng), pallets)


def _wings(width: float, rng: np.random.Generator) -> Building:
    """Copies of one furnished wing along a corridor."""
    across, span, count = max(rng.uniform(1.6, 2.2), width + 0.7), rng.uniform(4, 5), int(rng.integers(3, 5))
    front, back = (0.0, across, span, across + 3.2), (0.0, across + 3.2, span, across + 6.4)
    doorways = _doorways([front], [(0.0, 0.0, span, across), back], 1.0, width, rng)
    wing = _furnished([front, back], doorways, width, rng)
    wings = [affinity.translate(wing, index * span) for index in range(count)]
    return Building(shapely.union_all([_inside((0.0, 0.0, count * span, across)), *wings]))


def _inside(room: _Box) -> shapely.Polygon:
    return shapely.box(*room).buffer(-_WALL / 2, join_style="mitre")


def _doorways(
    some: list[_Box], others: list[_Box], share: float, width: float, rng: np.random.Generator
) -> list[Any]:
    """Openings in that share of the walls that one of some rooms has in common with one of the others."""
    doorways = []
    for first, second in sorted({(min(a, b), max(a, b)) for a in some for b in others if a != b}):
        wall, opening = (
            shapely.box(*first).intersection(shapely.box(*second)),
            max(width + rng.uniform(0.3, 0.7), 0.8),
        )
        if wall.length > opening + 0.6 and rng.random() < share:
            start = rng.uniform(0.3, wall.length - opening - 0.3)
            ends = shapely.LineString([wall.interpolate(start), wall.interpolate(start + opening)])
            doorways.append(ends.buffer(_WALL, cap_style="flat"))
    return doorways


def _furnished(rooms: list[_Box], passages: list[Any], width: float, rng: np.random.Generator) -> Any:
    """The floor of the rooms and the passages, less cupboards along the walls, clear of the passages."""
    kept_free, floors = shapely.union_all(passages).buffer(width + 0.3), []
    for room in rooms:
        floor = _inside(room)
        wall = floor.exterior
        for _ in range(rng.poisson(wall.length / 5)):
            x, y = wall.interpolate(rng.random(), normalized=True).coords[0]
            half_x, half_y = rng.uniform(0.25, 0.7, 2)
            cupboard = shapely.box(x - half_x, y - half_y, x + half_x, y + half_y)
            floor = floor if cupboard.intersects(kept_free) else floor.difference(cupboard)
        floors.append(floor)
    return shapely.union_all(floors + passages)


KINDS: dict[str, Callable[[float, np.random.Generator], Building]] = {
    "rooms": _rooms,
    "corridors": _corridors,
    "hall": _hall,
    "yard": _yard,
    "wings": _wings,
}
