"""Keeps a site's places, rooms, slow zones and dock, and runs its jobs: explore, go, patrol, cover, dock."""

import math
import uuid
from collections import OrderedDict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Bool, String

from robolab_ros.core.errors import InputError, suggest
from robolab_ros.core.jobs import PAUSED, Cause, Outcome
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.site.jobs import JOBS, SiteJob, check_job
from robolab_ros.core.site.site import Site
from robolab_ros.formats.maps import save_map
from robolab_ros.formats.sites import SiteFolder, load_site, read_entry, save_site, site_document
from robolab_ros.nodes._site_actions import offer_site_actions
from robolab_ros.nodes._site_jobs import SiteJobs
from robolab_ros.nodes._site_resume import JobFile, MapperPose
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.driving.job_messages import from_json, to_json
from robolab_ros.ros.qos import LATCHED

_PERIOD = 0.2  # s
_MAP_PERIOD = 5.0  # s between saves of a map that changes
_REPLIES_KEPT = 64
_DOCK_MOVED = 0.05  # m, or rad


@dataclass(frozen=True)
class SiteOptions(Parameters):
    folder: str = parameter("", "The site's folder; without one, nothing is kept", fixed=True)
    overwrite: bool = parameter(False, "Begin a new site, whatever the folder holds", fixed=True)
    mapping: bool = parameter(False, "SLAM makes the map, so it is saved as it grows", fixed=True)
    map_file: str = parameter("", "Where it is saved if there is no folder", fixed=True)
    resume_job: bool = parameter(True, "After a crash or a power cut, go on with the job", fixed=True)


class SiteNode(SiteJobs):
    executable = "site"
    urgent = False
    options = Declared(SiteOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        own = self.options
        self._folder = SiteFolder(Path(own.folder).expanduser().absolute()) if own.folder else None
        self.expects_fences = bool(self._folder and self._folder.fences.exists() and not own.overwrite)
        self._job_file = JobFile(self, self._folder, own.resume_job and not own.overwrite)
        if self._folder and own.mapping:
            MapperPose(self, self._folder, not own.overwrite)
        self._replies: OrderedDict[str, String] = OrderedDict()  # by the command's id
        self._status: dict[str, Any] = {}
        self._last: dict[str, Any] | None = None
        self._map_saved_at, self._map_changed, self._localized = -math.inf, False, True
        self._contents = self.publisher(String, "site", LATCHED)
        self._statuses = self.publisher(String, "site/status", LATCHED)
        self._reply = self.publisher(String, "site/reply")
        if self._folder and self._folder.site.exists() and not own.overwrite:
            self._take(load_site(self._folder.site))
        else:
            self._change(Site())
        self.job_listeners.append(self._on_end)
        self.subscribe(String, "site/command", self._on_command)
        self.subscribe(Bool, "localized", lambda message: setattr(self, "_localized", message.data), LATCHED)
        offer_site_actions(self, self.start_job)
        self.every(_PERIOD, self._tick)
        self.periodic_tasks.append(lambda: self._statuses.publish(to_json(**self._status)))
        self._report()

    def on_map(self, message: OccupancyGrid) -> None:
        super().on_map(message)
        self._map_changed = self.options.mapping

    def on_stop(self) -> None:
        super().on_stop()
        if self._map_changed and self._map_file:
            self.guarded("saving the map", self._save_map)

    def start_job(self, job: SiteJob) -> None:
        """In place of the running one. Raises InputError for a job that cannot be done."""
        if job.kind == "patrol":
            job.names = job.names or list(self.worker.site.places)
        check_job(job, self.worker, self.options.mapping)
        self.health.clear("job")
        self.runner.start(job)
        self._report()

    @property
    def _map_file(self) -> Path | None:
        given = self.options.map_file
        return self._folder.map if self._folder else Path(given).expanduser() if given else None

    def _tick(self) -> None:
        worker = self.worker
        self._job_file.resume(self.start_job)
        self.update_job()
        self._job_file.update()
        idle = not (self.runner.job or self.lacking or (self.driver.status and self.driver.status.running))
        if worker.site.dock is None and worker.battery.plugged_in and idle and self._localized:
            self.guarded("the dock", self._change, replace(worker.site, dock=worker.pose))
        self._follow_dock()
        if self._map_changed and self._map_file and not 0 <= self.now() - self._map_saved_at < _MAP_PERIOD:
            self._map_saved_at = self.now()
            self.guarded("saving the map", self._save_map)
        self._report()

    def _follow_dock(self) -> None:
        """A dock gets pushed about, and the next search begins where the last one ended."""
        dock, found = self.worker.site.dock, self.worker.found_dock
        self.worker.found_dock = None
        if dock and found and self._localized and max(map(abs, dock.to(found))) > _DOCK_MOVED:
            self.guarded("the dock", self._change, replace(self.worker.site, dock=found))

    def _on_command(self, message: String) -> None:
        command = from_json(message)
        name = command["id"] = str(command.get("id") or uuid.uuid4().hex)[:100]
        if name not in self._replies:
            try:
                self._replies[name] = to_json(id=name, success=True, message=self._carry_out(command))
            except InputError as error:
                self._replies[name] = to_json(id=name, success=False, message=str(error))
            if len(self._replies) > _REPLIES_KEPT:
                self._replies.popitem(last=False)
        self._reply.publish(self._replies[name])

    def _carry_out(self, command: dict[str, Any]) -> str:
        verb = _text(command, "command")
        if verb in JOBS:
            self.start_job(_job_from(command))
            return "it waits for resume, as the robot is paused" if self.navigator.paused else "started"
        if verb == "save_map":
            return self._finish_map()
        if verb not in ("add", "rename", "remove"):
            known = [*JOBS, "save_map", "add", "rename", "remove"]
            raise InputError(f"there is no command '{verb}': {suggest(verb, known)}")
        site, kind = self.worker.site, _text(command, "kind")
        if kind == "dock" and verb != "rename":
            self._change(replace(site, dock=self._entry(command, "the dock") if verb == "add" else None))
            return "set the dock" if verb == "add" else "removed the dock"
        name = _text(command, "name")
        what = f"the {kind.replace('_', ' ')} {name}"
        if verb == "remove":
            self._change(site.removed(kind, name))
            return f"removed {what}"
        if verb == "add":
            replacing = command.get("replace") is True
            self._change(site.added(kind, name, self._entry(command, what), replacing=replacing))
            return f"added {what}"
        self._change(site.renamed(kind, name, new_name := _text(command, "to")))
        if (job := self.runner.job) and kind == job.names_kind:
            job.names[:] = [new_name if old == name else old for old in job.names]
        return f"renamed {what} to {new_name}"

    def _entry(self, command: dict[str, Any], what: str) -> Any:
        kind = command["kind"]
        if kind == "slow_zone":
            return read_entry(kind, {key: command.get(key) for key in ("corners", "speed")}, what)
        if kind == "room" or command.get("pose") is not None:
            return read_entry(kind, command.get("corners" if kind == "room" else "pose"), what)
        if self.lacking or not self._localized:
            raise InputError("the robot does not know where it is, so give the pose")
        return self.worker.pose

    def _change(self, site: Site) -> None:
        """A change that cannot be saved is not made."""
        if self._folder:
            save_site(site, self._folder.site)
        self._take(site)

    def _take(self, site: Site) -> None:
        self.worker.site = site
        folder = str(self._folder.path) if self._folder else ""
        self._contents.publish(to_json(**site_document(site), folder=folder, mapping=self.options.mapping))

    def _save_map(self) -> None:
        if self.grid is None or self._map_file is None:
            raise InputError("there is no map yet" if self._map_file else "start with --site to keep the map")
        save_map(self.grid, self._map_file)
        self._map_changed = False

    def _finish_map(self) -> str:
        if not self.options.mapping:
            return "the map comes from a file, and has not changed"
        self._save_map()
        self._change(replace(self.worker.site, mapped=True))
        return f"saved the map in {self._map_file}"

    def _on_end(self, job: SiteJob, outcome: Outcome) -> None:
        success = outcome.cause is Cause.ARRIVED
        if success and job.kind == "explore" and self._map_file:
            self.guarded("saving the map", self._finish_map)
        if not outcome.cause.is_ordinary:
            self.health.problem("job", f"gave up: {outcome.reason}", ERROR)
        cancelled = outcome.cause.is_ordinary and not success
        self._last = {"id": job.id, "job": job.kind, "success": success, "cancelled": cancelled}
        self._last["message"] = outcome.reason
        self._job_file.update()
        self._report()

    def _report(self) -> None:
        worker, job, battery = self.worker, self.runner.job, self.worker.battery
        activity, reason = self._doing()
        self.health.activity = activity
        status = {
            "job": job.kind if job else "",
            "id": job.id if job else "",
            "activity": activity,
            "reason": reason,
            "paused": self.navigator.paused,
            "goal": [round(float(value), 3) for value in worker.goal] if job and worker.goal else None,
            "progress": None if worker.progress is None or not job else round(worker.progress, 2),
            "battery": None if battery.level is None else round(battery.level, 2),
            "charging": bool(battery.plugged_in) and not battery.full,
            "docked": worker.is_docked,
            "last": self._last,
        }
        if status != self._status:
            self._status = status
            self._statuses.publish(to_json(**status))

    def _doing(self) -> tuple[str, str]:
        """What the robot is doing, and why. Jobs that others have sent count too."""
        running = [s for s in (self.navigator.status, self.driver.status) if s and s.running]
        waits = [PAUSED] if self.navigator.paused else [s.outcome for s in running if s.outcome]
        reason = waits[0].reason if waits else self.lacking
        if self.runner.job:
            return self.worker.activity, reason or self.worker.reason
        if running:
            return "going to a goal" if running[0] is self.navigator.status else "driving", reason
        return "docked" if self.worker.is_docked else "idle", reason


def _text(command: dict[str, Any], key: str) -> str:
    if not isinstance(command.get(key), str):
        raise InputError(f"the command needs text under '{key}'")
    return command[key].strip()


def _job_from(command: dict[str, Any]) -> SiteJob:
    kind, rounds = _text(command, "command"), command.get("rounds", 0)
    key = {"patrol": "places", "cover": "rooms"}.get(kind, "")
    if stray := sorted(
        command.keys() - {"id", "command", key, {"go": "place", "patrol": "rounds"}.get(kind)}
    ):
        raise InputError(f"the command {kind} takes no '{stray[0]}'")
    names = [_text(command, "place")] if kind == "go" else command.get(key) or []
    if not isinstance(names, list) or not all(isinstance(name, str) for name in names):
        raise InputError(f"{key} must be a list of names")
    if isinstance(rounds, bool) or not isinstance(rounds, int) or rounds < 0:
        raise InputError(f"rounds must be a whole number, or 0 for no end, not {rounds!r}")
    return SiteJob(kind, command["id"], names, rounds)


main = SiteNode.main
