"""Times one peer planner. Run by bench_planning.py, with the Python of the peers' own environment.

It reads a boundary, holes and queries as JSON, and prints the CPU seconds to build and of a mean query.
"""

import json
import sys
import time


def extremitypathfinder(boundary, holes):
    from extremitypathfinder import PolygonEnvironment

    start = time.process_time()
    environment = PolygonEnvironment()
    environment.store(boundary, holes)  # this builds the graph too
    return time.process_time() - start, lambda a, b: environment.find_shortest_path(a, b, verify=False)


def pyvisgraph(boundary, holes):
    """It knows no boundary, so it gets the smaller problem of the holes alone."""
    from pyvisgraph import Point, VisGraph

    start = time.process_time()
    graph = VisGraph()
    graph.build([[Point(*corner) for corner in hole] for hole in holes], workers=1, status=False)
    return time.process_time() - start, lambda a, b: graph.shortest_path(Point(*a), Point(*b))


if __name__ == "__main__":
    task = json.load(sys.stdin)
    build, ask = {"extremitypathfinder": extremitypathfinder, "pyvisgraph": pyvisgraph}[sys.argv[1]](
        task["boundary"], task["holes"]
    )
    began = time.process_time()
    for first, last in task["queries"]:
        ask(tuple(first), tuple(last))
    print(json.dumps([build, (time.process_time() - began) / len(task["queries"])]))
