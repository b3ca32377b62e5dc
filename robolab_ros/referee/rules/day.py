"""Success is to cover each room of an unknown building, with a recharge on the way, and to end docked."""

from typing import Any

import numpy as np
import shapely
from sensor_msgs.msg import BatteryState

from robolab_ros.core.errors import InputError
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules.coverage import Coverage
from robolab_ros.referee.run import Run

_ENOUGH = 0.97  # of each room
_A_RECHARGE = 0.25  # of the battery, gained in one stay on the dock


class Day(Coverage):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        if run.world.dock is None:
            raise InputError("this scenario needs a world with a dock")
        super().__init__(run, recorder)
        self._recharges, self._lowest = 0, 1.0
        self._plugged_in_at: float | None = None  # the level then
        recorder.watch(BatteryState, "battery_state", self._on_battery)

    def verdict(self) -> Verdict | None:
        if not self._lowest:
            return Verdict(False, "the battery ran flat")
        if not (self.run.standing_for and self.run.state.startswith("done")):
            return Rule.verdict(self)
        room, share = min(self._shares().items(), key=lambda item: item[1])
        summary = (
            f"covered at least {share:.1%} of each room (the least is {room}); recharges: {self._recharges}"
        )
        if self._plugged_in_at is None:
            return Verdict(False, f"it did not end on the dock; {summary}")
        return Verdict(share >= _ENOUGH and self._recharges > 0, summary)

    def figures(self) -> dict[str, Any]:
        rooms = {name: round(share, 4) for name, share in self._shares().items()}
        battery = {"recharges": self._recharges, "lowest_battery": round(self._lowest, 3)}
        return super().figures() | {"rooms": rooms} | battery

    def _on_battery(self, message: BatteryState) -> None:
        level, before = message.percentage, self._plugged_in_at
        self._lowest = min(self._lowest, level)
        if message.power_supply_status != BatteryState.POWER_SUPPLY_STATUS_DISCHARGING:
            self._plugged_in_at = level if before is None else before
        elif before is not None:
            self._recharges, self._plugged_in_at = self._recharges + (level - before >= _A_RECHARGE), None

    def _shares(self) -> dict[str, float]:
        grid, coverable, _ = self.floor
        cells, covered = grid.centres(coverable).T, self.covered()[coverable]
        rooms = {
            name: shapely.contains_xy(shapely.Polygon(c), *cells) for name, c in self.run.world.rooms.items()
        }
        rooms = rooms or {"the floor": np.ones_like(covered)}
        return {
            name: float(covered[inside].mean()) if inside.any() else 0.0 for name, inside in rooms.items()
        }


RULE = Day
