"""Where the wheels have spun on something that no sensor shows. It touched some part of the side that led."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats, Region
from robolab_ros.core.control._elastic_band import gaps
from robolab_ros.core.control._scan_checks import Slip
from robolab_ros.core.control._seen_space import entered_points
from robolab_ros.core.control.job import NO_POINTS
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose

MEMORY = 120.0  # s; nothing else can tell that what a bumper or the wheels found has gone
_GAP = 0.03  # m from the body to the marks
_SETTLING = 2.5  # s in which a localizer takes back what the spinning wheels have counted
_LIKELY_SIZE = 0.25  # m by which the thing may reach to each side of a mark, and twice that beyond it
_RING = np.exp(1j * np.linspace(0, math.tau, 16, endpoint=False))[:, None].view(float)


class _Contact:
    def __init__(self, marks: Floats, outward: Floats, time: float) -> None:
        self.marks, self.time = marks, time
        self.extent = ((marks + _LIKELY_SIZE * outward)[::2, None] + _LIKELY_SIZE * _RING).reshape(-1, 2)

    def move(self, drift: Pose) -> None:
        self.marks, self.extent = drift.apply(self.marks), drift.apply(self.extent)


class SlipMarks:
    """Points are in odom. Spinning wheels move that frame, so the marks keep their place on the map."""

    def __init__(self) -> None:
        self.points = NO_POINTS  # which the body must not touch
        self.extents = NO_POINTS  # which routes keep clear of, as long as that leaves a way
        self._contacts: list[_Contact] = []
        self._map_frame: Pose | None = None
        self._time = 0.0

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
        forward, turn = slip.direction.scaled(_GAP)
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

    def narrow(self, others: Floats) -> None:
        """Suppose that each contact was at the mark that leaves most room: the nearest to other things."""
        for contact in self._contacts:
            if len(contact.marks):
                contact.marks = contact.marks[[gaps(contact.marks, others).argmin()]]
                others = np.vstack([others, contact.marks])
        self.drop_extents()

    def clear(self, region: Region | None = None) -> None:
        self._keep([each for each in self._contacts if region and not region(each.marks).any()])

    def _keep(self, contacts: list[_Contact]) -> None:
        self._contacts = contacts
        self.points = np.vstack([NO_POINTS, *(contact.marks for contact in contacts)])
        self.extents = np.vstack([NO_POINTS, *(contact.extent for contact in contacts)])
