"""Where the wheels have spun on something that no sensor shows. It touched some part of the side that led."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Region
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._scan_checks import Slip
from robolab_ros.core.control._seen_space import entered_points
from robolab_ros.core.control.job import NO_POINTS
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.jobs import Cause, Outcome

STUCK = Outcome(Cause.STUCK, "it is stuck on something that its sensors do not show, and its wheels spin")
MEMORY = 120.0  # s; nothing else can tell that what a bumper or the wheels found has gone
_GAP = 0.03  # m from the body to the marks
_SETTLING = 2.5  # s in which a localizer takes back what the spinning wheels have counted
_TRYING = 15.0  # s for which a lane stays open, unless the wheels spin again
_SAME_SIDE = 0.25  # m
_LIKELY_SIZE = 0.25  # m by which the thing may reach to each side of a mark, and twice that beyond it
_RING = np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))[:, None].view(float)


class _Contact:
    def __init__(self, marks: Floats, outward: Floats, time: float) -> None:
        self.marks, self.time = marks, time
        self.hugged: Floats = NO_POINTS  # the obstacles beside it along which a way past has been tried
        self.extent = ((marks + _LIKELY_SIZE * outward)[::2, None] + _LIKELY_SIZE * _RING).reshape(-1, 2)

    def move(self, drift: Pose) -> None:
        self.marks, self.extent, self.hugged = map(drift.apply, (self.marks, self.extent, self.hugged))


class SlipMarks:
    """Points are in odom. Spinning wheels move that frame, so the marks keep their place on the map."""

    def __init__(self) -> None:
        self.points = NO_POINTS  # which the body must not touch
        self.extents = NO_POINTS  # which routes keep clear of, as long as that leaves a way
        self._contacts: list[_Contact] = []
        self._map_frame: Pose | None = None
        self._time = self._opened = 0.0  # s; now, and when the last lane was opened
        self._lane = 0.0  # m from the obstacle that was hugged last, in which no mark counts

    def update(self, time: float, map_frame: Pose | None) -> None:
        """`map_frame` is the map's pose in odom, if the robot is localized."""
        before, self._map_frame, self._time = self._map_frame, map_frame or self._map_frame, time
        if self._contacts:
            for contact in self._contacts:
                if before and map_frame and time - contact.time > _SETTLING:
                    contact.move(map_frame @ before.inverse())
            self._keep([contact for contact in self._contacts if time - contact.time < MEMORY])

    def add(self, slip: Slip, pose: Pose, body: Footprint) -> None:
        """The robot has come to rest at that pose, still caught."""
        for contact in () if self._map_frame else self._contacts:
            contact.move(pose @ slip.since.inverse())
        self._lane, (forward, turn) = 0.0, slip.direction.scaled(_GAP)
        led = entered_points(body, forward, turn)
        depths = body.distance(led)
        behind = (led[:, 0] < body.bounds[0]) & (forward >= 0)  # it has just driven over that floor
        led = led[(depths > 0.5 * depths.max(initial=0.0)) & ~behind]
        motions = np.column_stack([forward - turn * led[:, 1], turn * led[:, 0]])
        outward = Pose(yaw=pose.yaw).apply(motions / np.hypot(*motions.T)[:, None])
        self._keep([*self._contacts, _Contact(pose.apply(led), outward, self._time)])

    def drop_extents(self) -> None:
        for contact in self._contacts:
            contact.extent = NO_POINTS
        self._keep(self._contacts)

    def near(self, place: Floats, settings: DriverParameters) -> Floats:
        return around(self.points, place, 4 * settings.robot_radius)

    def open_lane(self, others: Floats, settings: DriverParameters) -> bool:
        """The thing may lie to one side only, so free a lane along the other obstacles.

        Each side is tried once. False if none is left.
        """
        if self._lane and self._time < self._opened + _TRYING:
            return True
        self._lane, self._opened = 0.0, self._time
        self.drop_extents()
        if self._contacts and len(newest := self._contacts[-1].marks) and len(others):
            marks = self.near(newest.mean(axis=0), settings)
            ends = marks[[np.hypot(*(marks - marks.mean(axis=0)).T).argmax()] * 2]
            ends[1] = marks[np.hypot(*(marks - ends[0]).T).argmax()]
            sides = others[[np.hypot(*(others - end).T).argmin() for end in ends]]
            tried = np.vstack([contact.hugged for contact in self._contacts])
            if len(sides := sides[gaps(sides, tried) > _SAME_SIDE]):
                last, self._lane = self._contacts[-1], 2 * (settings.min_clearance + settings.cell_size)
                last.hugged = np.vstack([last.hugged, sides[gaps(sides, marks).argmax()]])
        self._keep(self._contacts)
        return self._lane > 0

    def close_lane(self) -> None:
        self._lane = 0.0
        self._keep(self._contacts)

    def clear(self, region: Region | None = None) -> None:
        self._keep([each for each in self._contacts if region and not region(each.marks).any()])

    def _keep(self, contacts: list[_Contact]) -> None:
        self._contacts = contacts
        self.points = np.vstack([NO_POINTS, *(contact.marks for contact in contacts)])
        if self._lane and contacts:
            self.points = self.points[gaps(self.points, contacts[-1].hugged[-1:]) > self._lane]
        self.extents = np.vstack([NO_POINTS, *(contact.extent for contact in contacts)])
