"""Success is as in `gauntlet`. It also keeps the potential that the robot descended, for the report."""

from typing import Any

from sensor_msgs.msg import PointCloud2

from robolab_ros.core.control.textbook_potential import LogPotential
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules.gauntlet import Gauntlet
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert


class GauntletPotentialField(Gauntlet):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        self.potentials: list[tuple[float, LogPotential]] = []  # one for each step, with its time
        recorder.watch(PointCloud2, "potential_sources", self._on_sources)

    def figures(self) -> dict[str, Any]:
        return {**super().figures(), "steps": len(self.potentials)}

    def _on_sources(self, message: PointCloud2) -> None:
        table = convert.from_table(message, ("x", "y", "weight"))
        self.potentials.append((self.run.time, LogPotential(table[:, :2], table[:, 2])))


RULE = GauntletPotentialField
