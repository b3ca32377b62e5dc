"""Runs one of a site's jobs at a time, and interrupts it to recharge."""

from collections.abc import Callable, Generator

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.jobs import ARRIVED, REPLACED, Cause, Outcome
from robolab_ros.core.site.jobs import JOBS, SiteJob
from robolab_ros.core.site.robot import SiteRobot, Steps

LOW_BATTERY = "the battery is low"
_HOMEWARD_SHARE = 0.6  # of the top speed that a robot makes on average
_DOCKING_TIME = 30.0  # s
_MOST_VAIN_CHARGES = 2
_UNPLUGGED_FOR = 5.0  # s after which it docks again
_LEAST_CHARGE = 0.05  # above the reserve, even if resume_level is lower


class JobRunner:
    """Every job ends in exactly one call of `on_end`."""

    def __init__(self, robot: SiteRobot, on_end: Callable[[SiteJob, Outcome], None]) -> None:
        self.robot, self._on_end = robot, on_end
        self.job: SiteJob | None = None
        self.distance_home = 0.0  # m; its owner keeps it up to date
        self._steps: Steps | None = None
        self._now = 0.0  # s
        self._has_returned = False  # or has tried to; a robot that is stopped on its way home stays so

    def start(self, job: SiteJob) -> None:
        self.end(REPLACED)
        self.job, self._steps = job, self._run(job)
        self.robot.activity = "starting"

    def end(self, outcome: Outcome) -> None:
        if job := self.job:
            self._has_returned = outcome.cause is not Cause.ARRIVED and self._must_charge()
            self.job = self._steps = None
            self.robot.withdraw()
            self._on_end(job, outcome)
            self.robot.forget_job()

    def update(self, now: float, paused: bool) -> None:
        """Call it a few times a second, while the robot's pose is known."""
        elapsed, self._now = min(max(now - self._now, 0.0), 1.0), now
        if paused:
            return
        self.robot.time += elapsed
        self._has_returned &= not self.robot.is_docked
        if not self.job and self._must_charge() and not (self._has_returned or self.robot.is_docked):
            self.start(SiteJob("dock"))
            self.robot.reason = LOW_BATTERY
        try:
            if self._steps:
                next(self._steps)
        except StopIteration as stop:
            self.end(stop.value)
        except (InputError, JobFailed) as error:  # such as a place that was removed on the way
            self.end(Outcome(Cause.NO_VALID_PATH, str(error)))

    def _must_charge(self) -> bool:
        robot, settings = self.robot, self.robot.settings
        time_home = self.distance_home / (_HOMEWARD_SHARE * settings.max_speed) + _DOCKING_TIME
        can = settings.auto_dock and robot.site.dock is not None
        return can and robot.battery.is_low(self._now, time_home, settings.battery_reserve)

    def _run(self, job: SiteJob) -> Steps:
        robot = self.robot
        if job.kind in ("dock", "undock"):
            return (yield from JOBS[job.kind](robot, job))
        reached, vain_charges = (-1, 0.0), 0
        while (outcome := (yield from self._work_until_low(job))) is None:
            before, reached = reached, (job.done, round(robot.progress or 0.0, 2))
            vain_charges = vain_charges + 1 if reached == before else 0
            robot.withdraw()
            robot.goal = None
            if (charged := (yield from self._recharge())).cause is not Cause.ARRIVED:
                return Outcome(charged.cause, f"{LOW_BATTERY}, and {charged.reason}")
            if vain_charges >= _MOST_VAIN_CHARGES:
                return Outcome(Cause.NO_PROGRESS, "one charge of the battery does not take it any further")
            robot.forget_job()
        return outcome

    def _work_until_low(self, job: SiteJob) -> Generator[None, None, Outcome | None]:
        """None if the battery interrupts it."""
        steps = self._work(job)
        try:
            while self.robot.docking or not self._must_charge():
                next(steps)
                yield
        except StopIteration as stop:
            return stop.value
        return None

    def _work(self, job: SiteJob) -> Steps:
        if (undocked := (yield from self.robot.undock())).cause is not Cause.ARRIVED:
            return undocked
        return (yield from JOBS[job.kind](self.robot, job))

    def _recharge(self) -> Steps:
        robot, battery, settings = self.robot, self.robot.battery, self.robot.settings
        enough = min(max(settings.resume_level, settings.battery_reserve + _LEAST_CHARGE), 1.0)
        while True:
            robot.activity, robot.reason = "returning to the dock", LOW_BATTERY
            if (docked := (yield from robot.dock())).cause is not Cause.ARRIVED:
                return docked
            robot.activity, robot.reason = "charging", f"it goes on at {enough:.0%}"
            plugged_at = robot.time
            while robot.time - plugged_at < _UNPLUGGED_FOR:
                yield
                if battery.full or (battery.level or 0.0) >= enough:
                    return ARRIVED
                plugged_at = robot.time if battery.plugged_in else plugged_at
