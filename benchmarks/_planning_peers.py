"""Times one peer planner. Run by bench_planning.py, with the Python of the peers' own environment.

It reads a pickled task, and writes the CPU seconds to build and of a mean query, and each query's path.
"""

import json
import pickle
import sys
import time
from pathlib import Path

import numpy as np


def extremitypathfinder(task):
    from extremitypathfinder import PolygonEnvironment

    start = time.process_time()
    environment = PolygonEnvironment()
    environment.store(task["boundary"], task["holes"])  # this builds the graph too
    return time.process_time() - start, lambda a, b: environment.find_shortest_path(a, b, verify=False)[0]


def pyvisgraph(task):
    """It knows no boundary, so it gets the smaller problem of the holes alone."""
    from pyvisgraph import Point, VisGraph

    start = time.process_time()
    graph = VisGraph()
    graph.build([[Point(*corner) for corner in hole] for hole in task["holes"]], workers=1, status=False)
    build = time.process_time() - start
    return build, lambda a, b: [(p.x, p.y) for p in graph.shortest_path(Point(*a), Point(*b))]


def _clear_cells(task):
    return np.frombuffer(task["clear"], bool).reshape(task["shape"])


def pyastar2d(task):
    """A* in C++ over the eight neighbours of each cell. Places are in cells."""
    from pyastar2d import astar_path

    weights = np.where(_clear_cells(task), 1, np.inf).astype(np.float32)

    def ask(a, b):
        cells = astar_path(weights, (int(a[1]), int(a[0])), (int(b[1]), int(b[0])), allow_diagonal=True)
        return [] if cells is None else cells[:, ::-1] + 0.5

    return 0.0, ask


def ompl(task):
    """RRT-Connect and the path simplifier. It calls back into Python to look each state up in the grid."""
    from ompl import base, geometric, util

    util.setLogLevel(util.LOG_ERROR)
    clear = _clear_cells(task)
    rows, space, bounds = clear.tolist(), base.RealVectorStateSpace(2), base.RealVectorBounds(2)
    for axis, cells in enumerate(clear.shape[::-1]):
        bounds.setLow(axis, 0)
        bounds.setHigh(axis, cells - 1e-6)
    space.setBounds(bounds)
    setup = geometric.SimpleSetup(space)
    setup.setStateValidityChecker(lambda state: rows[int(state[1])][int(state[0])])
    information = setup.getSpaceInformation()
    information.setStateValidityCheckingResolution(1 / space.getMaximumExtent())  # a cell
    setup.setPlanner(geometric.RRTConnect(information))

    def ask(a, b):
        start, goal = information.allocState(), information.allocState()
        start[0], start[1], goal[0], goal[1] = *a, *b
        setup.clear()
        setup.setStartAndGoalStates(start, goal)
        setup.solve(1.0)
        if not setup.haveExactSolutionPath():
            return []
        setup.simplifySolution()
        return [(state[0], state[1]) for state in setup.getSolutionPath().getStates()]

    return 0.0, ask


if __name__ == "__main__":
    peer, file = sys.argv[1], Path(sys.argv[2])
    task = pickle.loads(file.read_bytes())
    build, ask = {each.__name__: each for each in (extremitypathfinder, pyvisgraph, pyastar2d, ompl)}[peer](
        task
    )
    began = time.process_time()
    paths = [ask(tuple(first), tuple(last)) for first, last in task["queries"]]
    query = (time.process_time() - began) / len(paths)
    file.write_text(json.dumps([build, query, [np.asarray(path).tolist() for path in paths]]))
