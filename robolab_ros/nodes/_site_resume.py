"""Keeps the running job and the pose in the site's folder, so that the robot goes on after a power cut."""

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy

from geometry_msgs.msg import PoseWithCovarianceStamped

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.site.jobs import SiteJob
from robolab_ros.formats.sites import SiteFolder, load_job, save_job
from robolab_ros.formats.stored_pose import load_pose, save_pose
from robolab_ros.nodes._site_jobs import SiteJobs
from robolab_ros.ros.messages import convert

_MOVED = 0.05  # m, or rad


class JobFile:
    def __init__(self, node: SiteJobs, folder: SiteFolder | None, resume: bool) -> None:
        self._node, self._path = node, folder.job if folder else None
        self._stored: tuple[SiteJob, bool, int] | None = None  # what the file holds
        self._waiting = False  # that job has yet to be taken up
        if self._path and self._path.exists() and not (resume and node.guarded("the last job", self._load)):
            self._remove()

    def resume(self, start: Callable[[SiteJob], None]) -> None:
        """Once the navigator has said that the robot was not stopped or sent elsewhere in the meantime."""
        navigator = self._node.navigator
        if not (self._waiting and self._stored and navigator.status):
            return
        job, paused, cancels = self._stored
        if self._node.runner.job or navigator.status.cancels not in (0, cancels):
            self._waiting = False
        elif paused and not navigator.paused:
            navigator.command("pause")
        else:
            self._waiting = False
            self._node.guarded("the last job", start, deepcopy(job))

    def update(self) -> None:
        job, status = self._node.runner.job, self._node.navigator.status
        if self._path is None or (self._waiting and not job):
            return
        present = (job, bool(status and status.paused), status.cancels if status else 0) if job else None
        if present != self._stored:
            self._stored, self._waiting = deepcopy(present), False
            if present:
                self._node.guarded("saving the job", save_job, *present, self._path)
            else:
                self._remove()

    def _load(self) -> None:
        if self._path:
            self._stored, self._waiting = load_job(self._path), True

    def _remove(self) -> None:
        if self._path:
            with suppress(OSError):
                self._path.unlink()


class MapperPose:
    """The localizer keeps its own last pose. While SLAM runs, this keeps it, and tells a restarted mapper."""

    def __init__(self, node: SiteJobs, folder: SiteFolder, resume: bool) -> None:
        self._node, self._path = node, folder.pose
        self._saved: Pose | None = None
        self._hints, self._count = node.publisher(PoseWithCovarianceStamped, "initialpose"), 0
        if resume and self._path.exists():
            node.guarded("the last pose", lambda: setattr(self, "_saved", load_pose(self._path)))
        node.periodic_tasks.append(self._update)

    def _update(self) -> None:
        node, pose = self._node, self._node.worker.pose
        if not node.lacking:
            if self._saved is None or max(map(abs, self._saved.to(pose))) > _MOVED:
                self._saved = pose
                node.guarded("saving the pose", save_pose, self._path, pose)
        elif hints := [hint for hint in (self._saved, node.worker.site.dock) if hint]:
            # The mapper checks each against the scans. A robot that was moved is most likely on its dock.
            message = PoseWithCovarianceStamped(header=node.header(node.frames.map_frame))
            convert.to_pose(hints[self._count % len(hints)], message.pose.pose)
            self._count += 1
            self._hints.publish(message)
