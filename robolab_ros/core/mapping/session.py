"""A mapper's life round its map: starting, resuming, jumps of the clock, and when to save and revise."""

import math
from collections.abc import Callable
from typing import NamedTuple, Protocol

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.mapping.live import LiveMap, Redrawn
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.mapping.state import MapperState, check_continuable
from robolab_ros.core.odometry.jumps import OdometryJumpDetector
from robolab_ros.core.scan import Beams

_MAX_STEP = 0.5, 1.0  # m and rad; odometry that moves further across a jump of the clock has started again

Revision = tuple[LiveMap, Redrawn | InputError | None]


class LastFix(NamedTuple):
    """The robot at the last reading that the mapper took."""

    stamp: float  # s
    pose: Pose  # in the map
    odometry: Pose


class Store(Protocol):
    lasting: bool  # the user keeps the map, so it outlives the robot's drivers

    def restore(self, start: Callable[[MapperState | None], None]) -> None: ...
    def discard(self) -> None: ...
    def last_fix(self) -> LastFix | None: ...
    def note(self, fix: LastFix) -> None: ...
    def save_in_background(self, snapshot: Callable[[], MapperState | None]) -> bool: ...


class MappingSession:
    """For each reading call `join`; then `track`, or draw it and call `note_change`; then `save_if_due`."""

    def __init__(self, store: Store, by_slam: bool, matching: SlamParameters, drawing: MapParameters) -> None:
        self._store, self._by_slam, self._matching, self._drawing = store, by_slam, matching, drawing
        self.fix: LastFix | None = None
        self.odometry_faults = 0
        self._saved_at: Pose | None = None  # the robot, when the state was last saved
        self._next_save, self._clock_jumped, self._revising = -math.inf, False, False
        self._start(None)
        if store.lasting:
            store.restore(self._start)

    def set_drawing(self, drawing: MapParameters) -> None:
        self._drawing = self.map.occupancy.parameters = drawing

    def continue_from(self, state: MapperState, pose: Pose | None) -> None:
        """Go on with another map, in which the robot is near that pose, or else is sought."""
        if self._store.lasting:
            raise InputError("the other map would be written over state_file; start the mapper without that")
        self._start(state)
        if pose:
            self.map.slam.set_pose(pose)

    def note_clock_jump(self) -> None:
        self._clock_jumped, self._next_save = True, -math.inf

    def join(self, time: float, odometry: Pose) -> bool:
        """Go on from before a restart or a jump of the clock. True if this reading follows a restart."""
        clock_jumped, self._clock_jumped = self._clock_jumped, False
        if self.fix is None:
            if (before := self._store.last_fix()) and before.stamp <= time:
                self._resume(before, time, odometry)
                return True
            self._store.discard()
        elif clock_jumped and self._by_slam:
            step = self.fix.odometry.to(odometry)
            if step.distance_to((0, 0)) > _MAX_STEP[0] or abs(step.yaw) > _MAX_STEP[1]:
                self._start(self.map.state() if self._store.lasting else None)
        return False

    def track(self, beams: Beams, time: float, odometry: Pose) -> Pose | None:
        """Add a scan by SLAM, and return map -> odom. None while the robot is sought in a saved map."""
        located = self.map.slam.located  # another thread may find the robot while this scan is added
        self.fix = LastFix(time, self.map.add(beams, self._origin @ odometry, time), odometry)
        self.odometry_faults += self.map.slam.odometry_fault is not None
        if not located:
            return None
        self.note_change(self.fix)
        return self.fix.pose @ odometry.inverse()

    def note_change(self, fix: LastFix) -> None:
        self.changed, self.fix = True, fix
        self._store.note(fix)

    def take_grid(self) -> Grid | None:
        """The map, if it has changed since it was last taken."""
        if grid := self.map.occupancy.grid() if self.changed else None:
            self.changed, self.published = False, True
        return grid

    def save_if_due(self, period: float) -> None:
        """At most once in the period (s), and only after the robot has moved by a cell."""
        if self.published and self.fix and self.fix.stamp >= self._next_save and not self._revising:
            step = self._saved_at.to(self.fix.pose) if self._saved_at else None
            moved = step is None or max(map(abs, step)) > self._drawing.resolution
            if moved and self._store.save_in_background(self.map.state):
                self._saved_at, self._next_save = self.fix.pose, self.fix.stamp + period

    def begin_revision(self) -> Callable[[], Revision] | None:
        """The work of closing loops, if it is due. Any thread may do it; `end_revision` follows."""
        if not self.map.slam.loops_due or self._revising:
            return None
        self._revising, live = True, self.map

        def revise() -> Revision:
            try:
                return live, live.revise()
            except InputError as error:  # handed back, so that the session learns that the work has ended
                return live, error

        return revise

    def end_revision(self, revision: Revision) -> None:
        revised, outcome = revision
        if revised is self.map:  # else time jumped meanwhile
            self._revising = False
            if isinstance(outcome, InputError):
                raise outcome
            revised.adopt(outcome)
            revised.occupancy.parameters, self.changed = self._drawing, True

    def _start(self, state: MapperState | None) -> None:
        if state is None:
            self.map = LiveMap(Slam(self._matching), OccupancyMap(self._drawing))
        else:
            check_continuable(state, self._by_slam)
            self.map = LiveMap.restored(state, self._matching, self._drawing)
        self._origin = Pose()  # of odom in the map, when this map was begun
        self.changed, self.published, self._revising = state is not None, False, False

    def _resume(self, before: LastFix, time: float, odometry: Pose) -> None:
        if not self._store.lasting:
            self._store.restore(self._start)
        jumps = OdometryJumpDetector()
        jumps.step(before.stamp, before.odometry)
        step = jumps.step(time, odometry)
        pose = before.pose @ (step or Pose())
        if self.map.slam.located:
            self._origin = pose @ odometry.inverse()
        else:
            self.map.slam.set_pose(pose, certain=step is not None)
