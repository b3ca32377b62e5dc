"""A world's straight surfaces at one moment: what blocks the robot, and what each sensor can see of it."""

import numpy as np
import shapely

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.scenery import COLOURS
from robolab_ros.core.world import World

_DOOR_WAITS = 0.05  # m; a door stays open while the robot is this near


class Surfaces:
    """The arrays have a row for each segment: the world's own, then its objects', then the shut doors'."""

    def __init__(self, world: World, body_height: float) -> None:
        self.shut = [False] * len(world.doors)
        self._world, self._body_height = world, body_height
        self._leaves = np.reshape([door.ends for door in world.doors], (-1, 4))
        self._doors = shapely.linestrings(self._leaves.reshape(-1, 2, 2))
        self._assemble()

    def move_doors(self, time: float, base: Pose, body: Footprint) -> None:
        shut = [
            door.is_due_shut(time) and (was_shut or body.gap(base, leaf) > _DOOR_WAITS)
            for door, leaf, was_shut in zip(self._world.doors, self._doors, self.shut, strict=True)
        ]
        if shut != self.shut:
            self.shut = shut
            self._assemble()

    def gap(self, base: Pose, body: Footprint) -> float:
        """From a body that is not round to the nearest that blocks it; just under 0 if one crosses it."""
        gap = self._world.gap_to_segments(base, body)
        return min(gap, body.gap(base, self._added) or -1e-6) if len(self._added) else gap

    def at_height(self, height: float, *, sound: bool = False) -> tuple[Floats, Ints]:
        """The segments that stop a level ray of light or of sound, and their rows."""
        if (height, sound) not in self._slices:
            stops = (self.spans[:, 0] <= height) & (height <= self.spans[:, 1]) & (sound | ~self.glass)
            rows = np.flatnonzero(stops | ~self._of_objects)  # walls stop it whatever their height
            self._slices[height, sound] = self.segments[rows], rows
        return self._slices[height, sound]

    def _assemble(self) -> None:
        world, leaves = self._world, self._leaves[self.shut]
        things = [thing for thing in world.objects for _ in thing.segments]
        own = len(world.segments)
        self.segments: Floats = np.vstack([world.segments, *(t.segments for t in world.objects), leaves])
        rows = np.arange(len(self.segments))
        self._of_objects = (own <= rows) & (rows < own + len(things))
        self.spans = np.tile([0.0, world.height], (len(rows), 1))  # bottom and top
        self.spans[self._of_objects] = np.reshape([(thing.bottom, thing.top) for thing in things], (-1, 2))
        self.glass, self.black = self._of_objects.copy(), self._of_objects.copy()
        self.glass[self._of_objects] = [thing.surface == "glass" for thing in things]
        self.black[self._of_objects] = [thing.surface == "black" for thing in things]
        self.colours = np.vstack([world.segment_colours, np.tile(COLOURS["grey"], (len(rows) - own, 1))])
        self.colours[self.black] = COLOURS["black"]
        self.blocking: Floats = self.segments[self.spans[:, 0] < self._body_height]
        self._added = shapely.linestrings(self.blocking[own:].reshape(-1, 2, 2))
        self._slices: dict[tuple[float, bool], tuple[Floats, Ints]] = {}
