"""Where to look for chairs, and when to stop looking."""

import math

import numpy as np
from scipy import ndimage

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs.situation import Look, Situation, Sweep
from robolab_ros.core.behaviours.places import travel_distances
from robolab_ros.core.chair import CHAIR_RADIUS
from robolab_ros.core.geometry.pose import Pose, wrap_angle

_SPACING = 0.3  # m between the places that must each be seen
_NEAREST_SEEN = 0.6  # m; nearer tags leave the image
_SURE = 2.5  # m; within it, a tag's distance is good enough to tell one chair from the next
_EDGE = 0.08  # rad at each side of the image in which a tag may be cut off
_LEG_BEAMS = 9  # the widest shadow that is taken for a leg's, which hides no tag


class Search:
    """Keeps the places on the map at which a chair could still stand unnoticed."""

    def __init__(self, situation: Situation, start: Pose, rng: np.random.Generator) -> None:
        self._situation, self._rng = situation, rng
        grid = situation.grid
        reachable = np.isfinite(travel_distances(grid, start, ~grid.free, situation.settings.robot_radius))
        every = max(round(_SPACING / grid.resolution), 1)
        sampled = np.zeros_like(reachable)
        sampled[::every, ::every] = True
        self.unseen = grid.centres(reachable & sampled)

    def see(self, look: Look, sweep: Sweep, unexplained: list[Floats]) -> None:
        """Strike off what is in the image and in sight by the laser, except where a tag needs a visit."""
        ahead, aside = look.eye.inverse().apply(self.unseen).T
        distances = np.hypot(ahead, aside)
        seen = (np.abs(np.arctan2(aside, ahead)) < look.field_of_view / 2 - _EDGE) & (
            distances > _NEAREST_SEEN
        )
        seen &= distances < np.minimum(self._situation.settings.sight, self._free_range(sweep))
        doubtful = [tag for tag in look.tags.middles if look.eye.distance_to(tag) > _SURE]
        for tag in doubtful + unexplained:
            seen &= (
                np.hypot(*(self.unseen - tag).T)
                > 2 * CHAIR_RADIUS + 0.05 * look.eye.distance_to(tag) ** 2 / 2
            )
        self.unseen = self.unseen[~seen]

    def strike_off(self, place: Floats, radius: float = _SPACING) -> None:
        self.unseen = self.unseen[np.hypot(*(self.unseen - place).T) > radius]

    def is_unseen(self, place: Floats) -> bool:
        return bool((self.unseen == place).all(axis=1).any())

    def next_goal(self, pose: Pose) -> Floats | None:
        """At random among the nearer places that are left; None when there is none."""
        nearer = np.argsort(np.hypot(*(self.unseen - pose.position).T))[: math.ceil(len(self.unseen) / 3)]
        return self.unseen[self._rng.choice(nearer)] if len(nearer) else None

    def viewpoint(self, chair: Floats, pose: Pose, sweep: Sweep, tried: list[Floats]) -> Floats | None:
        """A place from which to close in on a chair: the nearest, or else the farthest from those tried."""
        situation, settings = self._situation, self._situation.settings
        angles = np.linspace(0, math.tau, 24, endpoint=False)
        outward = np.column_stack([np.cos(angles), np.sin(angles)])
        spokes = [chair + (settings.circle_radius + out) * outward for out in (0.0, 0.2, 0.4)]
        room = np.min([situation.room(spoke, sweep, remembered=True) for spoke in spokes[1:]], axis=0)
        in_sight = (
            np.min([situation.room_on_map(chair + out * outward) for out in np.arange(0.3, 0.8, 0.1)], axis=0)
            > 0.1
        )
        places = spokes[-1][in_sight & (room > settings.robot_radius + 2 * settings.margin)]
        if not len(places):
            return None
        if tried:
            return max(places, key=lambda place: min(math.dist(place, old) for old in tried))
        return min(places, key=pose.distance_to)

    def _free_range(self, sweep: Sweep) -> Floats:
        """How far the laser sees toward each unseen place; 0 where it does not look."""
        beams = sweep.beams
        ahead, aside = (sweep.pose.inverse().apply(self.unseen) - beams.origin).T
        angles = wrap_angle(np.arctan2(beams.directions[:, 1], beams.directions[:, 0]))
        order = np.argsort(angles)
        ranges = ndimage.median_filter(
            np.where(beams.hit | beams.no_return, beams.ranges, 0.0), 2 * _LEG_BEAMS + 1
        )
        return np.interp(np.arctan2(aside, ahead), angles[order], ranges[order], left=0.0, right=0.0)
