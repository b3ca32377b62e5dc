"""A planner of your own: A* over the map's cells. Change `heuristic` or `STEPS` and compare the paths.

robolab plan worlds/maps/flat.yaml --radius 0.17 --from 1 1 --to 7.5 1 --out path.json \
    --method examples/grid_planner.py:GridAStar
robolab run goto --map flat --set planner.method=examples/grid_planner.py:GridAStar
"""

import heapq
import math

import numpy as np
from scipy import ndimage

STEPS = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 1), (-1, 1), (-1, -1), (1, -1)]


def heuristic(cell, goal):
    return math.dist(cell, goal)


class GridAStar:
    def __init__(self, grid, parameters, fences):
        """Called for each new map. This one ignores the fences."""
        self.grid = grid
        # From a cell's centre to the nearest solid cell's, less that cell's half diagonal.
        distance = ndimage.distance_transform_edt(np.pad(grid.free, 1))[1:-1, 1:-1] - math.sqrt(0.5)
        self.free = set(map(tuple, np.argwhere(distance > 0)[:, ::-1].tolist()))
        self.too_near = distance * grid.resolution < parameters.robot_radius

    def plan(self, start, goal):
        """The path's points (n, 2) in the map's frame, or None."""
        first, last = (tuple(np.floor(self.grid.to_grid(end)).astype(int).tolist()) for end in (start, goal))
        cost, parent, queue = {first: 0.0}, {first: None}, [(0.0, first)]
        while queue:
            cell = heapq.heappop(queue)[1]
            if cell == last:
                cells = []
                while (cell := parent[cell]) not in (None, first):
                    cells.append(cell)
                return np.vstack([start, self.grid.to_map(np.reshape(cells[::-1], (-1, 2)) + 0.5), goal])
            for dx, dy in STEPS:
                x, y = neighbour = cell[0] + dx, cell[1] + dy
                # A robot that is too near a wall may move on, but no other may get so near.
                if neighbour not in self.free or self.too_near[y, x] > self.too_near[y - dy, x - dx]:
                    continue
                total = cost[cell] + math.hypot(dx, dy)
                if total < cost.get(neighbour, math.inf):
                    cost[neighbour], parent[neighbour] = total, cell
                    heapq.heappush(queue, (total + heuristic(neighbour, last), neighbour))
        return None
