"""Monte Carlo localization with a lidar on a grid: it tracks, notices when it is lost, and recovers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from robolab_ros.core.arrays import Floats
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.localization import _particles
from robolab_ros.core.localization._search import Search, Sweeper, evidence
from robolab_ros.core.localization._sensor import Fit, Sensor, View
from robolab_ros.core.localization._track import Track
from robolab_ros.core.localization.distance_field import DistanceField
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.scan import Scan

_FEWEST_RETURNS = 5
_PATIENCE = 5  # scans by which those that do not fit must outnumber the others before the robot is lost
_GOOD_SCORE = 0.65  # a better fit than this is no reason to look elsewhere
_SETTLING = 5  # updates that follow an initial pose even if the robot stands still
_OVERTHROW = 3.0  # margins by which a rival must beat a track that was once certain


class Localizer:
    """Feed it scans with `update`. Until `set_pose` is called it has no idea where the robot is."""

    def __init__(self, grid: Grid, parameters: LocalizerParameters, rng: np.random.Generator) -> None:
        self._rng = rng
        self._leader: Track | None = None
        self._certain = False  # the leader was given, or has beaten every rival
        self._misfits = 0
        self._fitting = False
        self._contradicted = False  # the last scan went through walls
        self._forced = 0
        self.fit = 0.0  # the share of the last scan's returns that lie on mapped walls
        self.updates = 0  # how often the particles have been weighed
        self.set_map(grid, parameters)

    def set_map(self, grid: Grid, parameters: LocalizerParameters) -> None:
        """Carry on from the same pose with another map or other parameters. A refusal changes nothing."""
        if not grid.free.any():
            raise InputError("the map has no free cell, so the robot can be nowhere on it")
        self._sensor = Sensor(DistanceField(grid), parameters)
        self._sweeper = Sweeper(grid, self._sensor)
        self._parameters = parameters
        self._search = None if self._certain else Search(self._sweeper, self._sensor)

    def set_pose(self, pose: Pose, covariance: ArrayLike | None = None, odometry: Pose | None = None) -> None:
        """Say where the robot is, or where it was when odometry read that. The covariance is (3, 3)."""
        if covariance is None:
            covariance = np.diag([2 * self._sensor.sigma, 2 * self._sensor.sigma, 0.15]) ** 2
        particles = _particles.around(pose, covariance, self._parameters.max_particles, self._rng)
        self._leader, self._search, self._certain = Track(pose, particles, odometry), None, True
        self._misfits, self._fitting, self._forced = 0, False, _SETTLING

    def forget(self) -> None:
        """Start again with no idea where the robot is."""
        self._leader, self._search, self._certain = None, Search(self._sweeper, self._sensor), False

    def request_update(self) -> None:
        """Weigh the particles with the next scan, even if the robot has not moved."""
        self._forced = max(self._forced, 1)

    @property
    def pose(self) -> Pose | None:
        """The best guess at the base's pose in the map, at the last scan."""
        return self._leader.pose if self._leader else None

    @property
    def localized(self) -> bool:
        """Whether the scans fit at that pose, and no other place is as likely."""
        return self._certain and self._fitting

    @property
    def particles(self) -> Floats:
        """The cloud (n, 3), all of equal weight."""
        if not self._leader:
            return self._sweeper.anywhere(self._parameters.max_particles, np.random.default_rng(0))
        rivals = self._search.rivals if self._search and not self.localized else []
        return np.vstack([track.particles for track in (self._leader, *rivals)])

    @property
    def covariance(self) -> Floats:
        """Of x, y and yaw (3, 3): the cloud's spread about the pose."""
        return _particles.spread(self.particles, self.pose or Pose())

    def update(self, scan: Scan, odometry: Pose) -> Pose | None:
        """Take a scan and the odometry pose at its stamp, and return the pose."""
        _particles.check_pose(odometry, "odometry")
        view = View(scan.beams(self._parameters.robot_radius), self._parameters)
        if len(view) < _FEWEST_RETURNS:
            if self._leader:
                self._leader.filtered_at = self._leader.filtered_at or odometry
                self._leader.follow(odometry)
                self._fitting |= self._certain and not self._misfits  # nothing speaks against a given pose
            return self.pose
        if self._leader:
            self._track(self._leader, view, odometry)
            self._judge(self._sensor.fit(self._leader.pose, view))
        if self._search and self._search.is_due(odometry):
            self._look_elsewhere(self._search, view, odometry)
        return self.pose

    def _track(self, leader: Track, view: View, odometry: Pose) -> None:
        parameters = self._parameters
        moved = (leader.filtered_at or odometry).to(odometry)
        far = math.hypot(moved.x, moved.y) >= parameters.update_distance
        if far or abs(moved.yaw) >= parameters.update_min_a or self._forced:
            leader.filter(view, odometry, self._sensor, parameters, self._rng)
            self._forced = max(self._forced - 1, 0)
            self.updates += 1
        else:
            step = leader.follow(odometry)
            if parameters.refine:
                leader.match(view, step, self._sensor)

    def _judge(self, fit: Fit) -> None:
        """Decide whether the scans fit, and whether they fit so well that no search is needed."""
        self.fit = fit.on_walls
        conflict = fit.through_walls > self._parameters.max_conflict * (fit.on_walls + fit.through_walls)
        self._contradicted = conflict
        misfit = conflict or fit.on_walls < self._parameters.min_fit
        self._misfits = min(max(self._misfits + (1 if misfit else -1), 0), _PATIENCE)
        if self._misfits in (0, _PATIENCE):
            self._fitting = not self._misfits
        if not self._search and self._parameters.recover and fit.score < _GOOD_SCORE:
            self._search = Search(self._sweeper, self._sensor)

    def _look_elsewhere(self, search: Search, view: View, odometry: Pose) -> None:
        for rival in search.rivals:
            rival.filter(view, odometry, self._sensor, self._parameters, self._rng, count=80)
        search.look(view, odometry, self._leader, self._rng)
        if not self._leader:
            if search.rivals:
                self._promote(search, view)
            return
        lead = evidence(self._leader) - max(map(evidence, search.rivals), default=-math.inf)
        # People who stand round the robot look like a closet, but only from one spot.
        hemmed_in = self._certain and search.views < 3 and not self._contradicted
        if lead < -search.margin * (_OVERTHROW if self._certain else 0.25) and not hemmed_in:
            self._promote(search, view)
        elif lead > search.margin and search.thorough and self._fitting:
            self._certain = True
        if self.localized and min(self._leader.scores[-2:]) >= _GOOD_SCORE and lead > -search.margin / 4:
            self._search = None

    def _promote(self, search: Search, view: View) -> None:
        former, self._leader = self._leader, search.rivals.pop(0)
        if former:
            search.rivals.append(former)
        self._certain, self._fitting, self._misfits = False, False, 0
        self._judge(self._sensor.fit(self._leader.pose, view))
        self.request_update()
        self.updates += 1
