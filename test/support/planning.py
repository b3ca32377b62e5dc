"""A brute-force planner to check ours against, and maps to try both on."""

from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import dijkstra

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid


def picture_grid(picture, resolution=1.0, origin=Pose()):
    """A grid from rows of text, top row first: # is occupied, ? unknown."""
    cells = [[{"#": 100, "?": -1}.get(cell, 0) for cell in row] for row in picture.split()]
    return Grid(np.array(cells[::-1], np.int8), resolution, origin)


def free_squares(grid):
    """The free cells as one shape, by the slowest and plainest way."""
    row, column = np.nonzero(grid.free)
    return shapely.transform(shapely.union_all(shapely.box(column, row, column + 1, row + 1)), grid.to_map)


class BruteForce:
    """Every pair of jutting corners is tried against the free space, a Shapely shape."""

    def __init__(self, free):
        self._roomy = free.buffer(1e-9, join_style="mitre")
        shapely.prepare(self._roomy)
        triples = [np.empty((0, 3, 2))]
        for part in shapely.get_parts(free):
            for ring in shapely.get_rings(shapely.geometry.polygon.orient(part)):
                points = shapely.get_coordinates(ring)[:-1]
                triples.append(np.stack([np.roll(points, 1, 0), points, np.roll(points, -1, 0)], axis=1))
        triples = np.vstack(triples)
        triples = triples[_cross(triples[:, 1] - triples[:, 0], triples[:, 2] - triples[:, 1]) < 0]
        self._points, self._sides = triples[:, 1], triples[:, ::2] - triples[:, 1:2]
        pairs = [np.empty((0, 2), int)]
        for i, point in enumerate(self._points):
            grazes_here = _cross(self._sides[i], (self._points - point)[:, None]).prod(axis=1) >= -1e-12
            pairs.append([(i, j) for j in self._seen(point, grazes_here)] or pairs[0])
        first, last = np.vstack(pairs).T
        lengths = np.hypot(*(self._points[first] - self._points[last]).T)
        self._edges = first, last, lengths

    def length(self, start, goal):
        """The shortest length, or inf."""
        if self._roomy.covers(shapely.LineString([start, goal])):
            return float(np.hypot(*np.subtract(goal, start)))
        count, out, back = len(self._points), self._seen(start), self._seen(goal)
        links = np.full(len(out), count), out, np.hypot(*(self._points[out] - start).T)
        first, last, lengths = map(np.concatenate, zip(self._edges, links, strict=True))
        costs = dijkstra(coo_matrix((lengths + 1e-15, (first, last)), (count + 1, count + 1)), indices=count)
        return float((costs[back] + np.hypot(*(self._points[back] - goal).T)).min(initial=np.inf))

    def _seen(self, point, among=True):
        grazed = _cross(self._sides, (point - self._points)[:, None]).prod(axis=1) >= -1e-12
        ends = np.flatnonzero(grazed & among)
        legs = np.stack([np.broadcast_to(point, (len(ends), 2)), self._points[ends]], axis=1)
        return ends[shapely.covers(self._roomy, shapely.linestrings(legs))] if len(ends) else ends


def _cross(u, v):
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def swept_gap(footprint, poses, floor):
    """The least distance from the body to the floor's border along a path of poses; 0 if it leaves the floor.

    It also checks that each leg lies along its pose's heading.
    """
    samples = [poses[:1]]
    for (x, y, yaw), (to_x, to_y, to_yaw) in pairwise(poses):
        assert abs((to_x - x) * np.sin(yaw) - (to_y - y) * np.cos(yaw)) < 1e-6
        turn = (to_yaw - yaw + np.pi) % (2 * np.pi) - np.pi
        samples.append(
            np.linspace((x, y, yaw), (to_x, to_y, yaw), 2 + int(np.hypot(to_x - x, to_y - y) / 0.02))
        )
        samples.append(np.linspace((to_x, to_y, yaw), (to_x, to_y, yaw + turn), 2 + int(abs(turn) / 0.02)))
    x, y, yaw = np.vstack(samples).T[:, :, None]
    corners = (footprint.corners @ [1, 1j]) * np.exp(1j * yaw) + x + 1j * y
    bodies = shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
    shapely.prepare(floor)
    if not shapely.covers(floor, bodies).all():
        return 0.0
    return shapely.STRtree(bodies).query_nearest(floor.boundary, return_distance=True)[1].min()
