"""Keeps the running job in the site's folder, so that it goes on after a crash or a power cut."""

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy

from robolab_ros.core.site.jobs import SiteJob
from robolab_ros.formats.sites import SiteFolder, load_job, save_job
from robolab_ros.nodes._site_jobs import SiteJobs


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
