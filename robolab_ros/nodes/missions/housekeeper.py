"""Gives a site a day's commands, as its user would: map the building, name its rooms, and cover them."""

from dataclasses import dataclass
from typing import Any

from robolab_ros.core.behaviours.machine import DONE, FAILED
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.formats.sites import parse_rooms
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.behaviours.behaviour import StatePublisher
from robolab_ros.ros.driving.site_client import SiteClient

_PERIOD = 0.5  # s


@dataclass(frozen=True)
class HousekeeperParameters(Parameters):
    rooms: str = parameter("{}", "Names and corners, as YAML; with none it covers the floor", fixed=True)


class HousekeeperNode(BaseNode):
    executable = "housekeeper"
    urgent = False
    settings = Declared(HousekeeperParameters)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        rooms = parse_rooms(self.settings.rooms)
        self._commands: list[dict[str, Any]] = [
            {"command": "explore"},
            *(
                {"command": "add", "kind": "room", "name": name, "corners": corners.tolist(), "replace": True}
                for name, corners in rooms.items()
            ),
            {"command": "cover", "rooms": list(rooms)},
        ]
        self._site, self._state, self._begun = SiteClient(self), StatePublisher(self), False
        self._timer = self.every(_PERIOD, self._tick)

    def _tick(self) -> None:
        site = self._site
        if not self._begun and not site.site.get("dock"):
            self._state.say("waiting", "put the robot on its dock")
        elif self._begun and not site.result:
            self._state.say(str(site.status.get("activity")))
        elif self._commands and (site.result.get("success") or not self._begun):
            self._begun = True
            site.send(**self._commands.pop(0))
        else:
            self._state.say(DONE if site.result.get("success") else FAILED, str(site.result.get("message")))
            self._timer.cancel()


main = HousekeeperNode.main
