"""The base of every behaviour: sense, think, act."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from robolab_ros.core.odometry.kinematics import STOP, Velocity

Senses = TypeVar("Senses")

DONE, FAILED = "done", "failed"


class StateMachine(ABC, Generic[Senses]):
    """A subclass names its first `state`, and says how states change and what each one does."""

    state = "start"
    reason = ""  # why it is done, or has failed
    time_in_state = 0.0  # s
    age = 0.0  # s that the machine has run
    elapsed = 0.0  # s since the last turn of the loop

    @abstractmethod
    def think(self, senses: Senses) -> str | None:
        """The next state, or None to stay in this one."""

    @abstractmethod
    def act(self, senses: Senses) -> Velocity:
        """What the wheels do in this state."""

    @property
    def finished(self) -> bool:
        return self.state in (DONE, FAILED)

    def done(self, reason: str) -> str:
        """For `think` to return when the job is done."""
        self.reason = reason
        return DONE

    def fail(self, reason: str) -> str:
        """For `think` to return when the job cannot be done."""
        self.reason = reason
        return FAILED

    def step(self, senses: Senses, elapsed: float) -> Velocity:
        """One turn of the loop, `elapsed` seconds after the last."""
        self.elapsed = elapsed
        self.age += elapsed
        self.time_in_state += elapsed
        following = None if self.finished else self.think(senses)
        if following not in (None, self.state):
            self.state, self.time_in_state = str(following), 0.0
        return STOP if self.finished else self.act(senses)


class Idle(StateMachine[object]):
    """Stands in for a machine that has not been given its job yet."""

    state = "idle"

    def think(self, senses: object) -> str | None:
        return None

    def act(self, senses: object) -> Velocity:
        return STOP
