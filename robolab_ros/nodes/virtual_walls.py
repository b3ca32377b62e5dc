"""A scan in, the same scan with the fences in it out."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from geometry_msgs.msg import PointStamped, PolygonStamped, Pose
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan
from std_msgs.msg import ColorRGBA
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fence_store import PIECE, FenceStore
from robolab_ros.core.geometry.fences import KINDS, Fences
from robolab_ros.core.geometry.fencing import cut_beams, keepout_mask
from robolab_ros.core.geometry.footprint import FootprintParameters
from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.core.grid import Grid
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.zones.masks import graded_cells_warning, keepout_fences
from robolab_ros.formats.fences import load_framed_fences, save_fences
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.output import check_outputs
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.base.resume import ResumeFile
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_to_markers
from robolab_ros.ros.nav2.filter_masks import KEEPOUT, FilterMask
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.sensing.scans import ScanReader, SweepOptions
from robolab_ros.ros.tf import TfListener

_MOVED = 0.02  # m; fences in several frames are published again once those have drifted this far apart


@dataclass(frozen=True)
class VirtualWallsParameters(Parameters):
    fences_file: str = parameter("", "Fence file or keep-out mask; a new one replaces the fences")
    keepout_mask: str = parameter("", "A keep-out mask's file, which no edit removes", fixed=True)
    filter_info_topics: str = parameter("", "Those of Nav2's filters whose masks it obeys", fixed=True)
    save_file: str = parameter("", "Where the service save_fences writes")
    autosave: bool = parameter(False, "Write each change back into fences_file", fixed=True)
    resume: bool = parameter(True, "After a restart, keep what was changed at run time", fixed=True)
    map_frame: str = parameter("map", "Frame of a file or a message that names none")
    draw: str = parameter(
        "keepout", "What a closed shape of clicked points becomes", choices=("keepout", "allowed", "off")
    )
    snap_distance: float = parameter(
        0.15, "A click this near the first or last point ends a shape", "m", 0.0, 10.0
    )
    mask_resolution: float = parameter(0.05, "Cell size of keepout_mask", "m", 0.001, 10.0)
    mask_border: float = parameter(2.0, "How far keepout_mask reaches beyond the fences", "m", 0.0, 1000.0)


@dataclass(frozen=True)
class PlatformParameters(FootprintParameters):
    robot_radius: float = parameter(0.17, "Radius of the body", "m", 0.005, 5.0)
    base_frame: str = parameter("base_link", "Frame of the robot's centre")
    odom_frame: str = parameter("odom", "Frame that does not jump")


class VirtualWallsNode(BaseNode):
    executable = "virtual_walls"
    settings = Declared(VirtualWallsParameters)
    platform = Declared(PlatformParameters)
    sweep = Declared(SweepOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._store = self._masks = self._all = FenceStore()  # what is edited, the masks, and both
        self._loaded = ""
        self._shown: tuple[Fences, str] | None = None
        self._masked: object = None
        self._draft: list[tuple[float, float]] = []
        self._draft_frame = ""
        self._tf = TfListener(self)
        self._scans = self.publisher(LaserScan, "scan_fenced")
        self._fences = self.publisher(MarkerArray, "fences", LATCHED)
        self._mask = self.publisher(OccupancyGrid, "keepout_mask", LATCHED)
        self._draft_marker = self.publisher(Marker, "fence_draft")
        self._file: ResumeFile | None = None
        self._may_resume = False
        self._filters = [
            FilterMask(self, topic, (KEEPOUT,), self._on_filter_mask)
            for topic in self.settings.filter_info_topics.replace(",", " ").split()
        ]
        if self.settings.keepout_mask:
            self._take_mask("keepout_mask", load_map(self.settings.keepout_mask), "")
        self.on_parameters()
        if self.settings.resume:  # an edited fence file counts for more than what was saved
            self._file, self._may_resume = ResumeFile(self, "scan", 0, self._store.to_lists()), True
        self._from_file = self._store
        self._reader = ScanReader(self, self._tf, self._on_scan)
        self.subscribe(Marker, "walls", self._on_marker)
        self.subscribe(PolygonStamped, "allowed_area", self._on_allowed_area)
        self.subscribe(PointStamped, "clicked_point", self._on_click)
        self.create_service(Trigger, "save_fences", self._on_save)
        self.periodic_tasks.append(lambda: self.guarded("fences", self._show))
        self.periodic_tasks.append(self._check_body)

    def on_parameters(self) -> None:
        file = self.settings.fences_file
        if file and file != self._loaded:
            fences, frame = load_framed_fences(file, self.settings.map_frame)
            self._loaded = ""  # so that they are not saved over the file before
            self._change(FenceStore({frame: fences} if fences else {}))
        self._loaded = file
        self._show()

    def _together(self, stamp: Any = None) -> tuple[Fences, str]:
        return self._all.together(self.settings.map_frame, partial(self._tf.pose, stamp=stamp))

    def _on_filter_mask(self, info: Any, mask: Grid, frame: str) -> None:
        self._take_mask(f"mask {info.filter_mask_topic}", mask, frame)
        self._show()

    def _take_mask(self, name: str, mask: Grid, frame: str) -> None:
        frame = frame or self.settings.map_frame
        self._masks = self._masks.replaced(name, "keepout", keepout_fences(mask, name), frame)
        self._all = self._store.merged(self._masks)
        if warning := graded_cells_warning(mask):
            self.health.problem(name, warning, seconds=10)

    def _resume(self) -> bool:
        """Take up what an earlier process saved. False while it cannot be told whose scans these are."""
        if self._file and self._may_resume:
            if not self._file.find_publishers():
                return False
            self._may_resume, saved = False, self._file.load_document()
            changed = [] if self._store is self._from_file else self._store.to_lists()
            if saved is not None or self._store is not self._from_file:
                self._change(FenceStore.from_lists((saved or []) + changed))
        return True

    def _on_scan(self, message: LaserScan) -> None:
        if not (self._resume() and self._scans.get_subscription_count()):
            return
        stamp, base_frame = message.header.stamp, self.platform.base_frame
        fences, frame = self._together(stamp)
        if not fences:
            ranges = None
        elif self._tf.connects(base_frame, message.header.frame_id):
            base = self._tf.transform(frame, base_frame, stamp)
            # A frozen scan is refused here: with the fences moving in it, it would look alive downstream.
            scan = self._reader.read(message, base_frame, self.platform.odom_frame)
            if np.count_nonzero(np.isnan(scan.ranges)):  # a beam that was taken for faulty is passed on too
                scan = replace(scan, ranges=convert.from_scan(message).ranges)
            ranges = cut_beams(scan, fences.segments, base)
        else:
            ranges = cut_beams(self._tf.scan(message, frame), fences.segments)
        self._scans.publish(convert.passed_on(message, ranges))

    def _check_body(self) -> None:
        """A node downstream drops returns from within the body, so there a fence no longer shows."""
        if self._shown is None or not self._shown[0]:
            return
        fences, frame = self._shown
        with suppress(TransformMissing):
            pose = self._tf.pose(frame, self.platform.base_frame)
            if not self.platform.body.gap(pose, shapely.multilinestrings(fences.segments.reshape(-1, 2, 2))):
                self.health.problem("body", "the robot's body is on a fence", seconds=2)

    def _on_marker(self, message: Marker) -> None:
        prefix, slash, rest = message.ns.partition("/")
        kind, name = (prefix, rest) if slash and prefix in KINDS else (None, message.ns)
        name = f"{name or 'wall'}_{message.id}" if message.id or not name else name
        if message.action == Marker.DELETEALL:
            self._change(FenceStore())
        elif message.action == Marker.DELETE:
            self._change(self._store.removed(name, kind))
        else:
            self._put(name, kind or "walls", _pieces(message, name, kind or "walls"), message.header.frame_id)

    def _on_allowed_area(self, message: PolygonStamped) -> None:
        corners = [convert.from_point(point) for point in message.polygon.points]
        pieces = {"allowed_area": corners} if corners else {}
        self._put("allowed_area", "allowed", pieces, message.header.frame_id)

    def _put(self, name: str, kind: str, pieces: Any, frame: str) -> None:
        frame = frame.lstrip("/") or self.settings.map_frame
        self._change(self._store.replaced(name, kind, Fences(**{kind: pieces}), frame))

    def _change(self, store: FenceStore) -> None:
        self._store, self._all = store, store.merged(self._masks)
        if self._file and not self._may_resume:
            self._file.save_document(store.to_lists())
        self._show()
        if self.settings.autosave and self._loaded:
            self._autosave()

    def _autosave(self) -> None:
        """A fence that cannot be saved is obeyed all the same."""
        map_frame = self.settings.map_frame
        try:
            fences, frame = self._store.together(map_frame, self._tf.pose)
            save_fences(fences.transformed(self._tf.pose(map_frame, frame)), self._loaded)
            self.health.clear("autosave")
        except (InputError, TransformMissing) as error:
            self.health.problem("autosave", f"the fences would not survive a restart: {error}", ERROR)

    def _on_click(self, message: PointStamped) -> None:
        """A click on the first point closes an area; a second click on the last point ends a wall."""
        if self.settings.draw == "off":
            return
        point, frame = convert.from_point(message.point), message.header.frame_id or self.settings.map_frame
        draft = self._draft if frame == self._draft_frame else []
        on = [math.dist(point, corner) <= self.settings.snap_distance for corner in draft]
        closes, ends = len(draft) >= 3 and on[0], bool(draft) and on[-1]
        self._draft, self._draft_frame = [] if closes or ends else [*draft, point], frame
        self._show_draft()
        if closes or (ends and len(draft) > 1):
            kind = self.settings.draw if closes else "walls"
            name = self._store.unused_name("drawn")
            self._put(name, kind, {name: draft}, frame)

    def _show_draft(self) -> None:
        action = Marker.ADD if self._draft else Marker.DELETE
        dots = Marker(header=self.header(self._draft_frame), type=Marker.SPHERE_LIST, action=action)
        dots.points = [convert.to_point(corner) for corner in self._draft]
        dots.scale.x = dots.scale.y = dots.scale.z = max(2 * self.settings.snap_distance, 0.02)
        dots.color = ColorRGBA(r=1.0, g=0.8, a=0.7)
        self._draft_marker.publish(dots)

    def _on_save(self, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        file = self.settings.save_file
        try:
            if not file:
                raise InputError("set the parameter save_file first")
            check_outputs([Path(file)], [Path(self._loaded) if self._loaded else None])
            fences, frame = self._together()
            save_fences(fences, file, None if frame == self.settings.map_frame else frame)
            response.success, response.message = True, f"saved {len(fences)} fences in {file}"
        except (InputError, TransformMissing) as error:
            response.message = str(error)
        return response

    def _show(self) -> None:
        try:
            fences, frame = self._together()
        except TransformMissing as missing:
            self.health.problem("frames", f"the fences are waiting for a transform: {missing}", seconds=2)
            return
        slack = _MOVED if len(self._all.by_frame) > 1 else 0.0
        if self._shown is None or frame != self._shown[1] or not _alike(fences, self._shown[0], slack):
            self._shown = fences, frame
            self._fences.publish(fences_to_markers(fences, self.header(frame)))
            self.health.values["fences"] = len(fences)
        self._show_mask(*self._shown)

    def _show_mask(self, fences: Fences, frame: str) -> None:
        size = self.settings.mask_resolution, self.settings.mask_border
        wanted = fences, frame, size

        def publish(mask: Grid) -> None:
            if self._masked is wanted:
                self._mask.publish(convert.to_grid(mask, self.header(frame)))

        if any(source.mask_topic == self._mask.topic_name for source in self._filters):
            return  # that topic is another's, and it would hear itself
        # Once one is latched, it must never be left stale.
        if wanted != self._masked and (self._masked or self._mask.get_subscription_count()):
            self._masked = wanted
            own = Fences().merged(fences)  # Shapely's prepared shapes must not be shared between threads
            self.in_background(lambda: keepout_mask(own, *size), publish)


def _pieces(marker: Marker, name: str, kind: str) -> dict[str, Any]:
    """A marker's lines by name, with its pose applied."""
    points = np.array([convert.from_point(point) for point in marker.points]).reshape(-1, 2)
    if marker.pose != Pose():
        place = Transform(
            (*convert.from_point(marker.pose.position), 0.0), convert.from_quaternion(marker.pose.orientation)
        )
        points = points @ place.plane + place.translation[:2]
    if marker.type == Marker.LINE_STRIP:
        return {name: points}
    if marker.type != Marker.LINE_LIST or kind != "walls" or len(points) % 2 or not len(points):
        raise InputError(
            "a fence is a LINE_STRIP (type 4), or for walls a LINE_LIST (type 5) of pairs of points"
        )
    return {f"{name}{PIECE}{number}": pair for number, pair in enumerate(points.reshape(-1, 2, 2), start=1)}


def _alike(these: Fences, those: Fences, slack: float) -> bool:
    return these is those or (
        len(these) == len(those)
        and all(
            a[:2] == b[:2] and a[2].shape == b[2].shape and np.abs(a[2] - b[2]).max() <= slack
            for a, b in zip(these, those, strict=True)
        )
    )


main = VirtualWallsNode.main
