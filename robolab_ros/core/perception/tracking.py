"""Detection and tracking of moving obstacles, such as people, in a lidar's scans.

A track begins at a cluster that contradicts an earlier scan: it stands where that saw free space, or it
has withdrawn from where that saw it. A constant-velocity Kalman filter follows it from there. It counts
as moving once it has also covered some ground, which an edge that is merely seen from a new side has not.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception._background import Background
from robolab_ros.core.perception._clusters import associate, find_clusters, free_space, share_in_free_space
from robolab_ros.core.scan import Beams

_BASELINE = 0.45  # s back to the scan that is compared
_CONTRADICTING = 0.25  # share of a cluster's returns
_GATE = 0.45  # m from a track's prediction, beside its uncertainty
_NOISE, _NOISE_PARTLY_HIDDEN = 0.04, 0.2  # m; deviation of a cluster's centre
_LEAST_TRAVEL = 0.15  # m
_UNPROVEN = 0.6  # s
_STANDING = 0.4  # share of a cluster's returns in the background
_BODY_DEPTH = 0.25  # m that a mover travels before its returns have left a cell
_MAX_TRACKS, _MAX_SOURCES = 100, 16


@dataclass(frozen=True)
class TrackerParameters(Parameters):
    min_mover_speed: float = parameter(0.2, "Anything slower counts as standing", "m/s", 0.01, 10.0)
    max_mover_speed: float = parameter(4.0, "Anything faster is not followed", "m/s", 0.1, 50.0)
    mover_acceleration: float = parameter(2.0, "Deviation of a mover's acceleration", "m/s^2", 0.01, 100.0)
    min_mover_radius: float = parameter(
        0.25, "A mover is at least this wide: more than its legs", "m", 0.0, 5.0
    )
    max_mover_radius: float = parameter(0.5, "Anything wider is not tracked", "m", 0.05, 5.0)
    track_timeout: float = parameter(
        0.8, "A mover that is hidden or stands this long is dropped", "s", 0.05, 60.0
    )


@dataclass
class Track:
    """In the odom frame. x and y have the same covariance, so three numbers hold it."""

    id: int
    time: float  # s; of the last measurement
    x: float
    y: float
    radius: float
    vx: float = 0.0
    vy: float = 0.0
    position_variance: float = _NOISE**2
    covariance: float = 0.0
    velocity_variance: float = 1.0
    contradictions: int = 0  # scans in which it has shown itself to move
    confirmed: bool = False
    moved: float = -math.inf  # s; when it last had a mover's speed or contradicted a scan
    contradicted: float = -math.inf  # s; when it last did that
    start: tuple[float, float] | None = None  # where it was first seen whole

    def correct(self, time: float, x: float, y: float, noise: float, acceleration: float) -> None:
        """One step of the Kalman filter: predict to that time, and take in a measured position."""
        step = time - self.time
        ahead, q = max(step, 0.0), acceleration**2 * 0.25  # m^2/s^3, as white noise
        pp = self.position_variance + 2 * ahead * self.covariance + ahead**2 * self.velocity_variance
        pp += q * ahead**3 / 3
        pv = self.covariance + ahead * self.velocity_variance + q * ahead**2 / 2
        vv = self.velocity_variance + q * ahead
        dx, dy = x - self.x - self.vx * step, y - self.y - self.vy * step
        gain, velocity_gain = pp / (pp + noise**2), pv / (pp + noise**2)
        self.x, self.y = self.x + self.vx * ahead + gain * dx, self.y + self.vy * ahead + gain * dy
        self.vx, self.vy = self.vx + velocity_gain * dx, self.vy + velocity_gain * dy
        self.position_variance, self.covariance = (1 - gain) * pp, (1 - gain) * pv
        self.velocity_variance, self.time = vv - velocity_gain * pv, self.time + ahead


class _View(NamedTuple):
    """A scan, as later ones are compared with it."""

    stamp: float
    sensor: Pose  # in odom
    directions: Floats
    ranges: Floats
    free: Floats  # see free_space
    labels: Ints
    clusters: Floats  # in odom


class ObstacleTracker:
    def __init__(self, settings: TrackerParameters | None = None) -> None:
        self.settings = settings or TrackerParameters()
        self._tracks: list[Track] = []
        self._views: dict[str, deque[_View]] = {}
        self._background = Background()
        self._next_id = 0

    @property
    def tracks(self) -> list[Track]:
        """The movers, as of their last measurement."""
        return [track for track in self._tracks if track.confirmed]

    @property
    def suspects(self) -> list[Track]:
        """The movers, and the tentative tracks that have moved in more than one scan."""
        return [track for track in self._tracks if track.contradictions > 1]

    @property
    def is_idle(self) -> bool:
        """It has no track, not even a tentative one."""
        return not self._tracks

    def tracks_at(self, time: float) -> list[Track]:
        """The movers that were seen recently enough to be predicted for that time."""
        return [track for track in self.tracks if abs(time - track.time) <= self.settings.track_timeout + 0.5]

    def moving(self, time: float) -> Floats:
        """The movers (n, 5) as predicted for that time: x, y, vx, vy and radius, in odom."""
        rows = [
            (t.x + t.vx * (time - t.time), t.y + t.vy * (time - t.time), t.vx, t.vy, t.radius)
            for t in self.tracks_at(time)
        ]
        return np.array(rows).reshape(-1, 5)

    def update(self, beams: Beams, pose: Pose, stamp: float, source: str = "") -> Mask:
        """Take a scan from that pose in odom, and say which of its beams end on a mover.

        Where there are several lidars, each needs a `source` name of its own.
        """
        if source not in self._views and len(self._views) >= _MAX_SOURCES:
            self._views.clear()
        views = self._views.setdefault(source, deque(maxlen=50))
        if views and not 0 < stamp - views[-1].stamp < 3.0:
            views.clear()
        while len(views) > 1 and stamp - views[1].stamp >= _BASELINE - 0.051:
            views.popleft()
        timeout = self.settings.track_timeout
        self._tracks = [
            track
            for track in self._tracks
            if abs(stamp - min(track.time, track.moved)) <= (timeout if track.confirmed else timeout / 2)
        ]
        if len(beams.ranges) < 3:
            return np.zeros(len(beams.ranges), bool)
        view = self._view(beams, pose, stamp)
        contradicts = _contradicting(view, views[0]) if views else np.zeros(len(view.clusters), bool)
        views.append(view)
        standing = self._standing(beams, view, pose)
        contradicts &= ~standing
        on_mover = np.zeros(len(view.clusters) + 1, bool)  # the last stands for no cluster
        if self._tracks or contradicts.any():
            clusters, evidence = view.clusters.tolist(), contradicts.tolist()
            for index, track in self._associate(view.clusters, contradicts).items():
                if not standing[index]:
                    self._follow(track, clusters[index], evidence[index])
                    on_mover[index] = track.confirmed
        return on_mover[view.labels]

    def _standing(self, beams: Beams, view: _View, pose: Pose) -> Mask:
        age, labels = _BODY_DEPTH / self.settings.min_mover_speed, view.labels[beams.hit]
        shares = self._background.update(beams.points, labels, len(view.clusters), pose, view.stamp, age)
        return shares >= _STANDING

    def _view(self, beams: Beams, pose: Pose, stamp: float) -> _View:
        directions, ranges = (
            np.ascontiguousarray(beams.directions, float),
            np.ascontiguousarray(beams.ranges, float),
        )
        times = np.full(len(ranges), stamp) if beams.times is None else stamp + beams.times
        hit, sensor = np.ascontiguousarray(beams.hit), pose @ Pose(*beams.origin.tolist())
        labels, clusters = find_clusters(directions, ranges, hit, times, self.settings.max_mover_radius)
        clusters[:, :2] = sensor.apply(clusters[:, :2])
        free = free_space(directions, ranges, hit, np.ascontiguousarray(beams.no_return))
        return _View(stamp, sensor, directions, ranges, free, labels, clusters)

    def _associate(self, clusters: Floats, contradicts: Mask) -> dict[int, Track]:
        """The tracks by cluster. One that has moved and belongs to none begins a track."""
        pairs: dict[int, Track] = {}
        if self._tracks and len(clusters):
            states = [(t.x, t.y, t.vx, t.vy, t.time, t.velocity_variance, t.confirmed) for t in self._tracks]
            owners = associate(np.array(states, float), clusters, contradicts, _GATE).tolist()
            pairs = {index: self._tracks[owner] for index, owner in enumerate(owners) if owner >= 0}
        for index in np.flatnonzero(contradicts).tolist():
            if index not in pairs and len(self._tracks) < _MAX_TRACKS:
                x, y, radius, _, time = clusters[index].tolist()
                pairs[index] = Track(self._next_id, time, x, y, radius, position_variance=1.0)
                self._tracks.append(pairs[index])
                self._next_id += 1
        return pairs

    def _follow(self, track: Track, cluster: list[float], contradicts: bool) -> None:
        (x, y, radius, partly_hidden, time), settings = cluster, self.settings
        noise = _NOISE_PARTLY_HIDDEN if partly_hidden else _NOISE
        # What is thinner than a body is legs, which swing about the body's centre.
        track.correct(
            time, x, y, noise + max(settings.min_mover_radius - radius, 0.0) / 3, settings.mover_acceleration
        )
        if not partly_hidden:
            track.radius += 0.3 * (radius - track.radius)
            track.start = track.start or (x, y)
        if track.radius < settings.min_mover_radius:
            track.radius = settings.min_mover_radius
        track.contradictions += contradicts
        speed = math.hypot(track.vx, track.vy)
        if speed > settings.max_mover_speed:
            track.vx, track.vy = (part * settings.max_mover_speed / speed for part in (track.vx, track.vy))
        if contradicts:
            track.contradicted = time
        # A cluster's centre jitters, so speed alone keeps a mover only for a while.
        moving = speed >= settings.min_mover_speed and time - track.contradicted <= _UNPROVEN
        if moving if track.confirmed else contradicts:
            track.moved = time
        if not (track.confirmed or partly_hidden) and track.start and track.contradictions >= 3:
            travelled = math.dist(track.start, (x, y)) >= _LEAST_TRAVEL
            track.confirmed = travelled and settings.min_mover_speed <= speed <= settings.max_mover_speed


def _contradicting(view: _View, earlier: _View) -> Mask:
    """Which of the view's clusters have moved since the earlier one."""
    slack = 0.005 + 0.06 * abs(wrap_angle(view.sensor.yaw - earlier.sensor.yaw))

    def seen_through(these: _View, by: _View) -> Mask:
        sensor, count = np.array(by.sensor.to(these.sensor)), len(these.clusters)
        shares = share_in_free_space(
            these.directions, these.ranges, these.labels, count, sensor, by.free, slack
        )
        return shares >= _CONTRADICTING

    if not len(view.clusters):
        return np.zeros(0, bool)
    moved = seen_through(view, earlier)
    # One that walks away from the lidar enters only space that it was hiding, but it leaves its old place.
    left = earlier.clusters[seen_through(earlier, view)]
    if len(left):
        distances = np.hypot(view.clusters[:, 0] - left[:, :1], view.clusters[:, 1] - left[:, 1:2])
        moved[distances.argmin(axis=1)[distances.min(axis=1) < 1.0]] = True
    return moved
