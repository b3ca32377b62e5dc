"""Runs many missions, on several cores if asked to, and keeps those that fail."""

import multiprocessing
import os
import signal
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from robolab_ros.formats.missions import Mission, load_mission, save_mission
from robolab_ros.formats.text import blame
from robolab_ros.soak.generator import draw_mission
from robolab_ros.soak.play import play
from robolab_ros.soak.referee import Report
from robolab_ros.soak.shrinking import shrink
from robolab_ros.soak.stack import Launcher
from robolab_ros.soak.staging import set_stage


class Outcome(NamedTuple):
    name: str  # the seed, or the file's
    description: str
    report: Report  # of the mission as it was drawn
    cpu_time: float  # s for that run, starting the stack included
    saved: Path | None  # the mission file of a failure; its picture lies beside it


def _cpu_time() -> float:
    """With that of the processes that this one has started and ended."""
    return sum(os.times()[:4])


@dataclass(frozen=True)
class Campaign:
    launch: Launcher
    out: Path
    map: str = ""
    robot: str = ""
    goals: int = 3
    settings: Mapping[str, Any] = field(default_factory=dict)
    shrinks: bool = True
    keeps_all: bool = False  # the missions that pass too

    def run(self, sources: Sequence[int | Path], jobs: int = 1) -> Iterator[Outcome]:
        """The outcome of each seed or mission file, in their order."""
        if jobs == 1:
            yield from map(self.run_one, sources)
            return
        ignore_ctrl_c = {"initializer": signal.signal, "initargs": (signal.SIGINT, signal.SIG_IGN)}
        pool = ProcessPoolExecutor(jobs, multiprocessing.get_context("spawn"), **ignore_ctrl_c)  # type: ignore[call-overload]
        try:
            yield from pool.map(self.run_one, sources)
        finally:
            workers = multiprocessing.active_children()
            pool.shutdown(wait=False, cancel_futures=True)
            for worker in workers:  # a mission that is under way may take minutes to shrink
                worker.terminate()

    def run_one(self, source: int | Path) -> Outcome:
        if isinstance(source, Path):
            name, mission = source.stem, load_mission(source)
        else:
            name, mission = (
                str(source),
                draw_mission(source, map=self.map, robot=self.robot, goals=self.goals),
            )
        mission, began = replace(mission, settings={**mission.settings, **self.settings}), _cpu_time()
        with blame(source if isinstance(source, Path) else f"seed {source}"):
            report = play(mission, self.launch)
        cpu_time, saved = _cpu_time() - began, None
        if report.breach or self.keeps_all:
            saved = self.out / f"{name}.yaml"
            self._save(*(self._shrunk(mission, report) if self.shrinks else (mission, report)), saved)
        return Outcome(name, mission.description, replace(report, track=[]), cpu_time, saved)

    def _shrunk(self, mission: Mission, report: Report) -> tuple[Mission, Report]:
        if not (breach := report.breach):
            return mission, report
        reports = [report]

        def fails(smaller: Mission) -> bool:
            attempt = play(smaller, self.launch)
            same = attempt.breach is not None and attempt.breach.kind == breach.kind
            reports.extend([attempt] * same)
            return same

        smallest = shrink(replace(mission, goals=mission.goals[: len(report.results) + 1]), fails)
        return replace(smallest, description=f"{breach.kind}; shrunk from: {mission.description}"), reports[
            -1
        ]

    def _save(self, mission: Mission, report: Report, path: Path) -> None:
        from robolab_ros.drawing.mission import save_mission_picture  # Matplotlib is slow to import

        save_mission(mission, path)
        with tempfile.TemporaryDirectory() as folder:
            stage = set_stage(mission, Path(folder))
        marks = {"unavoidable contact": [contact.pose for contact in report.unavoidable]}
        marks["breach"] = [report.breach.pose] if report.breach else []
        title = f"seed {mission.seed}: {report.breach or 'no rule is broken'}"
        save_mission_picture(
            mission, stage.world, stage.robot, report.track, marks, title, path.with_suffix(".png")
        )
