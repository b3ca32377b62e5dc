"""The half of the driver's node that starts jobs and reports how they go, for topics and actions alike."""

from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Path
from std_msgs.msg import Bool, String

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.job import Job
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import CANCELLED, PAUSED, WITHDRAWN, Cause, Outcome
from robolab_ros.nodes._driver_docking import DockOptions, DriverDocking
from robolab_ros.ros.base.lifecycle import ManagedNode
from robolab_ros.ros.base.parameters import Declared, Frames
from robolab_ros.ros.driving.job_messages import job_id
from robolab_ros.ros.driving.job_server import JobServer
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfListener

_LOCKED = Outcome(Cause.LOCKED, "the base is locked")
_ELLIPSE = 2.45  # standard deviations within which 95% of the positions lie
_AT_THE_GOAL = 0.25  # m; the tolerance that users of Nav2 expect
_BACK_UP_SHARE = 1 / 3  # of the top speed, where none is given

_IGNORED = 3.0  # s


class DriverJobs(ManagedNode):
    settings = Declared(DriverParameters)
    frames = Declared(Frames)
    dock_options = Declared(DockOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.driver, self.tf = Driver(self.settings), TfListener(self)
        self.job_frame = ""
        self.deviation = 0.0  # m; of the position on the map, in the direction in which it is least sure
        self.jobs = JobServer(self, self, tf=self.tf)
        self.jobs.serve("plan")
        self._locked, self._docking = False, DriverDocking(self)
        self._errors = self.publisher(String, "goal_error")
        self.subscribe(Bool, "base_lock", self._on_lock)
        self.deactivation_hooks += [lambda: self.stop_job(CANCELLED), self.on_stop]

    def go_to(self, message: PoseStamped) -> None:
        """Start a job, as `follow_path` does. Both may raise InputError or TransformMissing."""
        point = np.array([convert.from_point(message.pose.position)])
        self._begin(self._follow(message.header, point, message.pose), job_id(message))

    def follow_path(self, message: Path, job: str = "") -> None:
        if message.poses:
            self._begin(self._follow(message.header, self._plan_of(message), message.poses[-1].pose), job)
        elif self.jobs.status.running:
            self.stop_job(WITHDRAWN)
        else:  # a planner that has no path says so to whoever follows goal_status
            self.jobs.begin(job, WITHDRAWN)

    def start_job(self, job: Job, job_id: str = "") -> None:
        """Start any kind of job, in the odom frame."""
        self.driver.start(job)
        self._begin(self.frames.odom_frame, job_id)

    def spin(self, angle: float, job: str = "") -> None:
        """Start a job: turn on the spot (rad)."""
        self.driver.spin(angle)
        self._begin(self.frames.odom_frame, job)

    def drive_on_heading(self, distance: float, speed: float | None = None, job: str = "") -> None:
        """Start a job: drive straight (m, negative for backward)."""
        self.driver.drive_on_heading(
            distance, _BACK_UP_SHARE * self.settings.max_speed if speed is None else speed
        )
        self._begin(self.frames.odom_frame, job)

    def back_up(self, distance: float, speed: float) -> None:
        self.drive_on_heading(-abs(distance), speed)

    def clear_obstacles(self) -> None:
        self.driver.clear_obstacles()

    def cancel(self) -> bool:
        """End the job and stop. False if there was none."""
        return self.jobs.cancel()

    def stop_job(self, outcome: Outcome) -> None:
        if self.jobs.status.running:
            self.driver.finish(outcome)
            if outcome.cause is Cause.CANCELLED:
                self.on_stop()
            self._report()

    def cancel_others(self) -> bool:
        return False

    def pause_job(self, paused: bool) -> None:
        self.driver.hold = PAUSED if paused else _LOCKED if self._locked else None

    def on_job_command(self, name: str, job: str, arguments: dict[str, Any]) -> None:
        kinds: dict[str, Any] = {"spin": self.spin, "drive_on_heading": self.drive_on_heading}
        kinds["dock"] = self._docking.start
        if name == "await_passage":
            if job == self.jobs.status.id:
                self.driver.await_passage()
            return self._report()
        try:
            return kinds[name](**arguments, job=job)
        except (KeyError, TypeError):
            raise InputError(f"the driver has no command {name} that takes {arguments}") from None

    def _on_lock(self, message: Bool) -> None:
        self._locked = message.data
        self.pause_job(self.jobs.status.paused)

    def _on_plan(self, message: Path) -> None:
        """One pose in the base frame asks for a spin if it is on the spot, and to back up if it is behind."""
        job = job_id(message)
        if len(message.poses) == 1 and message.header.frame_id == self.frames.base_frame:
            x, y, yaw = convert.from_pose(message.poses[0].pose)
            if yaw and not (x or y):
                return self.spin(yaw, job)
            if -1 <= x < 0 and not (y or yaw) and convert.has_heading(message.poses[0].pose):
                return self.drive_on_heading(x, job=job)
        return self.follow_path(message, job)

    def _plan_of(self, message: Path) -> Floats:
        """Its points, with their headings if the body is not round."""
        points = convert.from_path(message)
        if self.settings.body.is_disc:
            return points
        return np.column_stack([points, [convert.from_pose(pose.pose).yaw for pose in message.poses]])

    def _follow(self, header: Any, points: Floats, end: Any) -> str:
        """Returns the job's frame."""
        heading = convert.from_pose(end).yaw if convert.has_heading(end) else None
        frame = header.frame_id or self.frames.map_frame
        if frame not in (self.frames.map_frame, self.frames.odom_frame):  # it may move with the robot: pin it
            origin, frame = self.tf.pose(self.frames.odom_frame, frame), self.frames.odom_frame
            turn = origin.yaw if points[:-1, 2:].any() else 0.0  # headings left at zero mean nothing
            points = np.hstack([origin.apply(points[:, :2]), points[:, 2:] + turn])
            heading = None if heading is None else origin.yaw + heading
        self.driver.follow(points, heading)
        return frame

    def _begin(self, frame: str, job: str = "") -> None:
        self.job_frame = frame
        self.jobs.begin(job)
        self._report()

    def _qualified(self, outcome: Outcome) -> Outcome:
        """A success on the map says so if the robot may be away from the goal."""
        radius, on_the_map = _ELLIPSE * self.deviation, self.job_frame == self.frames.map_frame
        if outcome.cause is not Cause.ARRIVED or not on_the_map or radius <= _AT_THE_GOAL:
            return outcome
        reason = f"the arrival rests on odometry: no scan confirms the position to within {radius:.1f} m"
        self.health.problem("arrival", reason, seconds=10)
        return outcome._replace(reason=reason)

    def _report(self) -> None:
        """Tell the clients and diagnostics how the job stands."""
        driver = self.driver
        if driver.waiting:
            self.health.problem("waiting", f"stopped: {driver.waiting.reason}", seconds=2)
        else:
            self.health.clear("waiting")
        if driver.base.ignored_for > _IGNORED and not driver.base.fault:
            self.health.problem(
                "base", "the base does not follow: a wheel is held, or its commands are too slight", seconds=2
            )
        if (outcome := driver.outcome) and self.jobs.status.running:
            if not outcome.cause.is_ordinary:
                self._errors.publish(String(data=outcome.reason))
            self.jobs.end(self._qualified(outcome))
        self.jobs.wait(driver.waiting)
        self.health.activity = (Status.IDLE if driver.failure is Cause.WITHDRAWN else driver.status).value
