"""A map file in, a latched `map` out, under the names that Nav2's map_server uses."""

import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import GetMap, LoadMap

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.formats.maps import load_map, map_files
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.nav2.map_saver import offer_map_saver
from robolab_ros.ros.qos import LATCHED


@dataclass(frozen=True)
class MapServerOptions(Parameters):
    yaml_filename: str = parameter("", "The map's YAML file; setting it again loads another")
    topic_name: str = parameter("map", "The topic that the map goes out on", fixed=True)
    frame_id: str = parameter("map", "The map's frame", fixed=True)
    load_map_type: str = parameter(
        "auto",
        "Package of load_map's type; auto is nav2_msgs under a lifecycle manager",
        choices=("auto", "nav_msgs", "nav2_msgs"),
        fixed=True,
    )


class MapServerNode(ManagedNode):
    executable = "map_server"
    urgent = False
    options = Declared(MapServerOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._message = OccupancyGrid()
        self._publisher = self.publisher(OccupancyGrid, self.options.topic_name, LATCHED)
        self.create_service(GetMap, "~/map", self._on_get)
        offer_map_saver(self, self.options.topic_name, lambda: convert.from_grid(self._message))
        self._loader: Any = None
        self._offer_load_map()
        self.periodic_tasks.append(self._offer_load_map)
        if self.options.yaml_filename:
            self._serve(self.options.yaml_filename)
        else:
            self.health.problem("map", "waiting for a map: set yaml_filename, or call load_map")

    def on_parameters(self) -> None:
        self._serve(self.options.yaml_filename)

    def on_managed(self) -> None:
        self._offer_load_map()

    def _offer_load_map(self) -> None:
        choice = self.options.load_map_type
        for_nav2 = choice == "nav2_msgs" or (choice == "auto" and self.managed)
        kind = (for_nav2 and self.nav2_interface("srv/LoadMap")) or LoadMap
        if self._loader and self._loader.srv_type is not kind:
            self.destroy_service(self._loader)
            self._loader = None
        if self._loader is None:
            with suppress(RuntimeError):  # a process has one type for each name, and the old may linger
                self._loader = self.create_service(kind, "~/load_map", self._on_load)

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

    def _on_load(self, request: Any, response: Any) -> Any:
        path = request.map_url.removeprefix("file://")
        if self.guarded("load_map", self._serve, path):
            response.map, response.result = self._message, response.RESULT_SUCCESS
        elif os.path.isfile(os.path.expanduser(path)):  # noqa: PTH111, PTH113 (unlike Path's, these never raise)
            bad_yaml = not isinstance(response, LoadMap.Response) and not _has_sound_yaml(path)
            response.result = (
                response.RESULT_INVALID_MAP_METADATA if bad_yaml else response.RESULT_INVALID_MAP_DATA
            )
        else:
            response.result = response.RESULT_MAP_DOES_NOT_EXIST
        return response


def _has_sound_yaml(path: str) -> bool:
    """Nav2's clients are told which of a map's two files is at fault."""
    with suppress(InputError):
        return bool(map_files(path))
    return False


main = MapServerNode.main
