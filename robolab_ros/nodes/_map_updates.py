"""The localizer's offer to update the map."""

from typing import Any

import numpy as np
from nav_msgs.msg import OccupancyGrid
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.uncertainty import largest_deviation
from robolab_ros.core.mapping.lasting_changes import ChangeParameters, LastingChanges
from robolab_ros.core.scan import Scan
from robolab_ros.formats.maps import save_map
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED

_WORTH_SAYING = 20  # cells


class MapUpdates:
    """The service `update_map` and the topic `updated_map`. The map in use is never changed from here."""

    def __init__(self, node: BaseNode) -> None:
        self._node, self._frame, self._path = node, "", ""
        self._changes: LastingChanges | None = None
        self._parameters = ChangeParameters()
        self._publisher = node.publisher(OccupancyGrid, "updated_map", LATCHED)
        node.create_service(Trigger, "update_map", self._on_request)

    def use(self, grid: Grid, parameters: ChangeParameters, frame: str, path: str) -> None:
        """What has been seen is kept if the map and the parameters are the same."""
        old = self._changes.grid if self._changes and parameters == self._parameters else None
        if not (old and old.origin == grid.origin and np.array_equal(old.cells, grid.cells)):
            self._changes = LastingChanges(grid, parameters)
            self._node.health.values.pop("map", None)
        self._parameters, self._frame, self._path = parameters, frame, path

    def observe(self, localizer: Localizer, scan: Scan, radius: float) -> None:
        changes, pose = self._changes, localizer.pose
        if not (changes and pose and localizer.localized and changes.is_due(scan.stamp)):
            return
        if largest_deviation(localizer.covariance) < changes.grid.resolution:
            changes.add(scan.beams(radius), pose, scan.stamp)
        if changes.changed_cells >= _WORTH_SAYING:
            offer = f"{changes.changed_cells} cells have changed for good: call update_map"
            self._node.health.values["map"] = offer

    def _on_request(self, _: Any, response: Any) -> Any:
        if not (self._changes and self._changes.changed_cells):
            response.message = "no lasting change has been seen"
            return response
        grid = self._changes.updated()
        self._publisher.publish(convert.to_grid(grid, self._node.header(self._frame)))
        try:
            if self._path:
                save_map(grid, self._path)
            where = f"in {self._path}" if self._path else "on updated_map"
            response.success, response.message = (
                True,
                f"the map with {self._changes.changed_cells} changed cells is {where}",
            )
        except InputError as error:
            response.message = str(error)
        return response
