"""The robot as a site's jobs see it: what it knows, and the steps that it can take."""

import enum
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Protocol

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.grid import Grid
from robolab_ros.core.jobs import ARRIVED, WITHDRAWN, Cause, Outcome
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.site.battery import BatteryMonitor
from robolab_ros.core.site.site import Site

Steps = Generator[None, None, Outcome]
UNFIT = (Cause.NO_TRANSFORM, Cause.NO_SENSOR, Cause.NOT_LOCALIZED, Cause.BASE_HELD, Cause.MOTOR_FAULT)
_HANDOVER = 0.5  # s for a job that was taken back to clear the driver
_BEFORE_A_RETRY = 5.0  # s
_ON_THE_DOCK = 0.1, 0.5  # m and rad from the docked pose


@dataclass(frozen=True)
class SiteParameters(Parameters):
    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    max_speed: float = parameter(0.3, "Top speed, for the time that the way home takes", "m/s", 0.001, 20.0)
    staging_distance: float = parameter(
        0.0, "How far before the dock it stops to look; 0 is four radii, and at least 0.7 m", "m", 0.0, 10.0
    )
    max_retries: int = parameter(3, "Further tries after it has missed the dock", "", 0, 100)
    charge_timeout: float = parameter(5.0, "How long it waits on the dock for a current", "s", 0.1, 600.0)
    battery_reserve: float = parameter(0.15, "The level with which it means to reach the dock", "", 0.0, 0.9)
    resume_level: float = parameter(0.9, "The level at which it goes on with its job", "", 0.05, 1.0)
    auto_dock: bool = parameter(True, "Return to the dock when the battery is low")


class Docking(enum.IntEnum):
    """The stages of docking, with the numbers that Nav2's clients know."""

    NONE = 0
    STAGING = 1
    APPROACHING = 3
    WAITING_FOR_CHARGE = 4
    RETRYING = 5


class Commands(Protocol):
    """What the site asks of the other nodes. They answer by `SiteRobot.answer`."""

    def go_to(self, place: tuple[float, ...]) -> None: ...

    def approach_dock(self, docked: Pose) -> None: ...

    def back_up(self, distance: float) -> None: ...

    def cover(self, corners: Floats | None, afresh: bool) -> None: ...

    def withdraw(self) -> None: ...


class SiteRobot:
    """Its owner keeps what it knows up to date. A job takes steps, and says what it is doing."""

    def __init__(self, commands: Commands, settings: SiteParameters, fenced_map: Callable[[], Grid]) -> None:
        self.settings, self.site, self.battery = settings, Site(), BatteryMonitor()
        self.pose = Pose()  # in the map
        self.time = 0.0  # s; it stands still during a pause
        self.answer: Outcome | None = None  # to the last command
        self.waiting: Outcome | None = None  # what that command waits for
        self.docked_at: Pose | None = None  # where it last docked
        self.found_dock: Pose | None = None  # where the site's dock really was; its owner clears it
        self._commands, self._fenced_map = commands, fenced_map
        self._ready_at = -math.inf  # s
        self.busy = False  # another node works on a command of ours
        self.forget_job()

    def forget_job(self) -> None:
        self.activity = self.reason = ""
        self.goal: tuple[float, ...] | None = None
        self.progress: float | None = None
        self.docking, self.retries = Docking.NONE, 0

    @property
    def radius(self) -> float:
        return self.settings.robot_radius

    @property
    def fenced_map(self) -> Grid:
        """The map, on which all that the fences forbid is occupied."""
        return self._fenced_map()

    @property
    def is_docked(self) -> bool:
        """As the battery says. Without a battery, as the pose does."""
        return self._is_at_the_dock if self.battery.plugged_in is None else self.battery.plugged_in

    def wait(self, seconds: float, reason: str = "") -> Generator[None, None, None]:
        end, before, self.reason = self.time + seconds, self.reason, reason or self.reason
        while self.time < end:
            yield
        self.reason = before

    def withdraw(self) -> None:
        if self.busy:
            self._commands.withdraw()
            self.busy, self.waiting, self._ready_at = False, None, self.time + _HANDOVER

    def go_to(self, place: tuple[float, ...], until: Callable[[], bool] = lambda: False) -> Steps:
        """WITHDRAWN if `until` came true on the way."""
        self.goal = place[:2]
        outcome = yield from self._command(lambda: self._commands.go_to(place), until)
        self.goal = None
        return outcome

    def cover(self, corners: Floats | None, afresh: bool) -> Steps:
        unsent = [afresh]  # a command that is sent again must not wipe the record again
        return self._command(lambda: self._commands.cover(corners, bool(unsent and unsent.pop())))

    def undock(self) -> Steps:
        if not (self.is_docked or self._is_at_the_dock):
            return Outcome(Cause.ARRIVED, "it was not on the dock")
        self.activity = "undocking"
        outcome = yield from self._command(lambda: self._commands.back_up(2 * self.radius))
        undocked = outcome.cause is Cause.ARRIVED or not (self.is_docked or self._is_at_the_dock)
        return Outcome(Cause.ARRIVED, "undocked") if undocked else _because("it cannot undock", outcome)

    def dock(self, docked: Pose | None = None, staged: bool = False) -> Steps:
        """To the site's dock, unless another docked pose is given."""
        if not (target := docked or self.site.dock):
            raise JobFailed("the site's dock has been removed")
        if self.is_docked and (docked is None or self.pose.distance_to(docked) < self.radius):
            return Outcome(Cause.ARRIVED, "it is on the dock already")
        for self.retries in range(self.settings.max_retries + 1):  # noqa: B020 (clients are told the count)
            if self.retries:
                self.docking = Docking.RETRYING
                yield from self.wait(_BEFORE_A_RETRY)
            outcome = yield from self._try_to_dock(target, staged and not self.retries)
            if outcome.cause is Cause.ARRIVED:
                self.docked_at, self.found_dock = self.pose, None if docked else self.pose
                return Outcome(Cause.ARRIVED, "docked")
            if outcome.cause in (Cause.MOTOR_FAULT, Cause.BASE_HELD):
                break
        return _because(f"it could not dock in {self.retries + 1} tries", outcome)

    def _try_to_dock(self, target: Pose, staged: bool) -> Steps:
        if not staged:
            if self.docking is Docking.RETRYING and self.pose.distance_to(target) < 2 * self.radius:
                yield from self._command(lambda: self._commands.back_up(2 * self.radius))
            self.docking = Docking.STAGING
            distance = self.settings.staging_distance or max(4 * self.radius, 0.7)
            if (outcome := (yield from self.go_to(target @ Pose(-distance)))).cause is not Cause.ARRIVED:
                return outcome
        self.docking = Docking.APPROACHING
        outcome = yield from self._command(lambda: self._commands.approach_dock(target))
        if outcome.cause is not Cause.ARRIVED or self.battery.plugged_in is None:
            return ARRIVED if self.battery.plugged_in else outcome  # stiff contacts may stop it short
        self.docking, end = Docking.WAITING_FOR_CHARGE, self.time + self.settings.charge_timeout
        while not self.battery.plugged_in and self.time < end:
            yield
        return ARRIVED if self.battery.plugged_in else Outcome(Cause.NO_CHARGE, "the dock gives no current")

    @property
    def _is_at_the_dock(self) -> bool:
        return any(
            dock.distance_to(self.pose) < _ON_THE_DOCK[0]
            and abs(wrap_angle(dock.yaw - self.pose.yaw)) < _ON_THE_DOCK[1]
            for dock in (self.docked_at, self.site.dock)
            if dock
        )

    def _command(self, send: Callable[[], None], until: Callable[[], bool] = lambda: False) -> Steps:
        """It is sent again if the node that had it has lost it."""
        while True:
            yield from self.wait(self._ready_at - self.time)
            self.answer, self.waiting, self.busy = None, None, True
            send()
            while self.answer is None:
                yield
                if self.answer is None and until():
                    self.withdraw()
                    return WITHDRAWN
            self.busy, self.waiting = False, None
            if self.answer.cause not in (Cause.RESTARTED, Cause.WITHDRAWN):
                return self.answer
            self._ready_at = self.time + _HANDOVER


def _because(what: str, outcome: Outcome) -> Outcome:
    return Outcome(outcome.cause, f"{what}: {outcome.reason}")
