"""A map file in, a latched `map` out, under the names that Nav2's map_server uses."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import GetMap, LoadMap

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.formats.maps import load_map
from robolab_ros.ros import convert
from robolab_ros.ros.node import BaseNode
from robolab_ros.ros.parameters import Declared
from robolab_ros.ros.qos import LATCHED


@dataclass(frozen=True)
class MapServerOptions(Parameters):
    yaml_filename: str = parameter("", "The map's YAML file; setting it again loads another")
    topic_name: str = parameter("map", "The topic that the map goes out on", fixed=True)
    frame_id: str = parameter("map", "The map's frame", fixed=True)


class MapServerNode(BaseNode):
    executable = "map_server"
    urgent = False
    options = Declared(MapServerOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._message = OccupancyGrid()
        self._publisher = self.publisher(OccupancyGrid, self.options.topic_name, LATCHED)
        self.create_service(GetMap, "~/map", self._on_get)
        self.create_service(LoadMap, "~/load_map", self._on_load)
        if self.options.yaml_filename:
            self._serve(self.options.yaml_filename)
        else:
            self.health.problem("map", "waiting for a map: set yaml_filename, or call load_map")

    def on_parameters(self) -> None:
        self._serve(self.options.yaml_filename)

    def _serve(self, path: str) -> None:
        """A file that cannot be read leaves the last map in place."""
        if not path:
            raise InputError("no map file is named")
        self._message = convert.to_grid(load_map(path), self.header(self.options.frame_id))
        self._publisher.publish(self._message)
        self.health.clear("map")
        self.health.activity = f"serving {Path(path).name}"

    def _on_get(self, _: GetMap.Request, response: GetMap.Response) -> GetMap.Response:
        response.map = self._message
        return response

    def _on_load(self, request: LoadMap.Request, response: LoadMap.Response) -> LoadMap.Response:
        path = request.map_url.removeprefix("file://")
        if self.guarded("load_map", self._serve, path):
            response.map, response.result = self._message, response.RESULT_SUCCESS
        elif os.path.isfile(os.path.expanduser(path)):  # noqa: PTH111, PTH113 (unlike Path's, these never raise)
            response.result = response.RESULT_INVALID_MAP_DATA
        else:
            response.result = response.RESULT_MAP_DOES_NOT_EXIST
        return response


main = MapServerNode.main
