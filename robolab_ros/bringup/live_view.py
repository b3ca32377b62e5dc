"""Adds the view to a graph."""

import importlib.util
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from robolab_ros.bringup.graph import Graph
from robolab_ros.core.errors import InputError
from robolab_ros.core.world import World


@contextmanager
def showing(
    graph: Graph,
    address: tuple[str, int | None],
    parameters: Mapping[str, Any],
    remap: Mapping[str, str],
    namespace: str,
    world: World | None = None,
) -> Iterator[Any]:
    """Serve the page while the block runs; gives the board, which knows whether it is watched."""
    if importlib.util.find_spec("aiohttp") is None:
        raise InputError("the live view needs the extra 'view': pip install aiohttp")
    from robolab_ros.view.layers import world_layer
    from robolab_ros.view.node import ViewNode
    from robolab_ros.view.server import serving

    node = graph.add(ViewNode, parameters, remap, namespace=namespace)
    board = node.board
    if world is not None:
        node.walkers = world.walkers
        board.post("world", {"data": world_layer(world)})
    with serving(board, *address) as url:
        print(f"live view: {url}", flush=True)
        yield board
