"""What counts as success. A scenario's `rule` names a module here, and the module's `RULE` is its class."""

import importlib
import pkgutil
from typing import Any, NamedTuple

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.run import Run

__all__ = ["Rule", "Verdict", "rule_class"]


class Verdict(NamedTuple):
    """Whether a run succeeded, and why."""

    success: bool
    reason: str


class Rule:
    """The referee itself fails a run on a contact or at a fence, and asks its rule about all else."""

    def __init__(self, run: Run, recorder: Recorder) -> None:
        self.run, self.recorder = run, recorder

    def verdict(self) -> Verdict | None:
        """Asked after every step; None lets the run go on."""
        state, _, reason = self.run.state.partition(": ")
        return Verdict(False, reason or state) if state == "failed" and self.run.standing_for else None

    def at_time_limit(self) -> Verdict:
        return Verdict(False, f"not done after {self.run.time:.0f} s")

    def figures(self) -> dict[str, Any]:
        """More entries for result.json."""
        return {}


def rule_class(name: str) -> type[Rule]:
    """The referee's rule of that name."""
    names = [module.name for module in pkgutil.iter_modules(__path__) if not module.name.startswith("_")]
    if name not in names:
        raise InputError(f"there is no rule '{name}': {suggest(name, names)}")
    return importlib.import_module(f"{__name__}.{name}").RULE
