"""The service `map_saver/save_map`, on the node that has the map."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.grid import FREE, FREE_THRESHOLD, OCCUPIED, OCCUPIED_THRESHOLD, UNKNOWN, Grid
from robolab_ros.formats.maps import save_map
from robolab_ros.ros.base.lifecycle import ManagedNode


def offer_map_saver(node: ManagedNode, topic: str, current: Callable[[], Grid | None]) -> None:
    """`current` gives the map that the node publishes on that topic."""

    def save(request: Any) -> None:
        own = node.resolve_topic_name(topic)
        if request.map_topic and request.map_topic not in (own, topic):
            raise InputError(f"it can save only {own}, not {request.map_topic}")
        if request.map_mode not in ("", "trinary"):
            raise InputError(f"it saves only trinary maps, not {request.map_mode} ones")
        if (grid := current()) is None:
            raise JobFailed("there is no map yet")
        grid = _thresholded(grid, request.free_thresh, request.occupied_thresh)
        save_named_map(grid, request.map_url, request.image_format.lower() or "pgm")

    def answer(request: Any, response: Any) -> Any:
        response.result = node.guarded("map_saver/save_map", save, request)
        return response

    if kind := node.nav2_interface("srv/SaveMap"):
        node.create_service(kind, "map_saver/save_map", answer)


def save_named_map(grid: Grid, name: str, image_format: str = "pgm") -> None:
    """Nav2's tools name a map without the ending."""
    stem = name.removeprefix("file://").removesuffix(".yaml") or "map"
    save_map(grid, Path(f"{stem}.yaml").expanduser(), image_format)


def _thresholded(grid: Grid, free: float, occupied: float) -> Grid:
    """The thresholds are shares, and 0 is the default."""
    low, high = 100 * free or FREE_THRESHOLD, 100 * occupied or OCCUPIED_THRESHOLD
    if not (0 <= low < high <= 100):
        raise InputError(f"the thresholds must rise from 0 to 1, and are {free:g} and {occupied:g}")
    cells = grid.cells
    classes = np.select(
        [cells < 0, cells <= round(low), cells >= round(high)], [UNKNOWN, FREE, OCCUPIED], UNKNOWN
    )
    return replace(grid, cells=classes.astype(np.int8))
