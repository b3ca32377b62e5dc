"""The picture that `robolab plan --method textbook` draws: one panel for each stage."""

from pathlib import Path

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure

from robolab_ros.core.arrays import Floats
from robolab_ros.core.planning.textbook.planner import TextbookPlanner
from robolab_ros.drawing.grid import draw_grid
from robolab_ros.formats.output import whole_file

_COLOURS = ["#8ecae6", "#ffb703", "#90be6d", "#f4978e", "#b8a1e3", "#f9e784"]


def save_stages(planner: TextbookPlanner, paths: list[Floats], file: Path) -> None:
    """Draw a panel for each stage of the taught planner. The tree is rooted at the first path's start."""
    titles = [
        f"1. Threshold, and trace borders: {sum(map(len, planner.borders)):,} points",
        f"2. Fit lines: {sum(map(len, planner.polygons)):,} corners",
        f"3. Cut ears: {len(planner.parts):,} convex parts",
        "4. Grow each part, and gift-wrap it",
        f"5. Visibility graph: {len(planner.vertices):,} vertices, {len(planner.edges):,} edges",
        "6. Dijkstra's shortest-path tree, and the path",
    ]
    corners = np.vstack(planner.hulls)
    low, high = corners.min(axis=0), corners.max(axis=0)
    shape = float(np.clip((high - low)[1] / (high - low)[0], 0.4, 1.5))
    figure = Figure(figsize=(15, 10 * shape + 1), dpi=100, layout="constrained")
    panels = figure.subplots(2, 3, sharex=True, sharey=True).ravel()
    for number, (axes, title) in enumerate(zip(panels, titles, strict=True)):
        draw_grid(axes, planner.grid, planner.solid, "Greys", 0, 1.4 if number > 2 else 4)
        axes.set(title=title, aspect="equal", xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    tracing, fitting, cutting, growing, graph, search = panels
    tracing.plot(*np.vstack(planner.borders).T, ".", color="#d62839", ms=1)
    fitting.add_collection(PolyCollection(planner.polygons, facecolors="none", edgecolors="#0b63ce", lw=0.8))
    fitting.plot(*np.vstack(planner.polygons).T, ".", color="#d62839", ms=3)
    cutting.add_collection(PolyCollection(planner.parts, facecolors=_COLOURS, edgecolors="#333333", lw=0.3))
    growing.add_collection(
        PolyCollection(planner.hulls, facecolors="#f28c0022", edgecolors="#f28c00", lw=0.5)
    )
    graph.add_collection(LineCollection(list(planner.edges.reshape(-1, 2, 2)), colors="#4a90d9", lw=0.3))
    if paths:
        points, _, parent = planner.shortest_path_tree(paths[0][0])
        branches = [points[[child, node]] for child, node in enumerate(parent) if node >= 0]
        search.add_collection(LineCollection(branches, colors="#90be6d", lw=0.5))
        search.add_collection(LineCollection(paths, colors="#0b63ce", lw=2))
        search.plot(*paths[0][0], "o", color="#12a150", ms=8)
        search.plot(*paths[0][-1], "*", color="#f2b705", mec="black", mew=0.5, ms=14)
    with whole_file(file) as scratch:
        figure.savefig(scratch, bbox_inches="tight")
