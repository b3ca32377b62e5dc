"""What the parts of the Nav2 file's reader share: the file, and the settings that they fill."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from robolab_ros.core.parameters import Spec
from robolab_ros.formats import _yaml
from robolab_ros.formats.ros_parameters import ParameterFile
from robolab_ros.formats.text import blame

CONTROLLER, PLANNER, MONITOR = "controller_server", "planner_server", "collision_monitor"


@dataclass
class Nav2Settings:
    base: dict[str, Any] = field(default_factory=dict)  # as in a robot file
    frames: dict[str, str] = field(default_factory=dict)  # for every node that has that parameter
    nodes: dict[str, dict[str, Any]] = field(default_factory=lambda: defaultdict(dict))  # by executable
    summary: str = ""  # what was taken and what was ignored
    margins: dict[tuple[str, str], float] = field(default_factory=dict)  # m at least, by executable and name
    remap: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))  # by executable
    warnings: list[str] = field(default_factory=list)


class Reader:
    def __init__(
        self, file: ParameterFile, specs: Mapping[str, Mapping[str, Spec]], settings: Nav2Settings
    ) -> None:
        self.file, self.specs, self.settings = file, specs, settings

    def warn(self, message: str) -> None:
        self.file.warnings.append(message)

    def plugins(self, node: str, key: str, default: str) -> list[str]:
        """The one that Nav2's trees use comes first. Humble and its successors differ in the key's plural."""
        names = self.file.names(node, f"{key}s") or self.file.names(node, key) or [default]
        return sorted(names, key=lambda name: name != default)

    def layers(self, costmap: str) -> dict[str, str]:
        """The type of each layer and filter that is enabled."""
        file = self.file
        names = file.names(costmap, "plugins", "static_layer obstacle_layer voxel_layer inflation_layer")
        return {
            name: str(file.get(costmap, f"{name}.plugin", name.title().replace("_", "")))
            for name in (*names, *file.names(costmap, "filters"))
            if self.is_enabled(costmap, name)
        }

    def is_enabled(self, node: str, group: str) -> bool:
        """Nav2's own file has the name of a launch argument for some values."""
        value = str(self.file.get(node, f"{group}.enabled"))
        return self.file.variables.get(value, value).lower() != "false"

    def topic(self, node: str, key: str, default: str = "") -> str:
        """Empty if there is neither a value nor a default."""
        stated = self.file.take(node, key) or default
        return stated and _yaml.topic(stated, f"{node}.{key}")

    def set(self, executable: str, name: str, node: str, key: str, scale: float = 1.0) -> None:
        """One of Nav2's values that lies beyond our parameter's range becomes that range's end."""
        spec, value = self.specs[executable][name], self.file.get(node, key)
        if value is None:
            return
        stated = value
        if type(spec.default) is float and node != executable:
            low, high = -math.inf if spec.low is None else spec.low, spec.high or math.inf
            value = min(max(scale * self.file.number(node, key), low), high)
        elif type(spec.default) in (int, float):
            value = self.file.number(node, key)
        elif key.endswith("_topic"):
            value = self.topic(node, key, spec.default)
        elif isinstance(spec.default, str) and isinstance(value, list):
            value = ",".join(map(str, value))
        with blame(node):
            self.settings.nodes[executable][name] = spec.checked(value)
        self.file.take(node, key, "" if (key, stated) == (name, value) else f"{name} {value}")
