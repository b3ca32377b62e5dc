"""Segments and circles from one scan."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception import _runs, textbook_incremental, textbook_ransac
from robolab_ros.core.perception._chain import make_chain
from robolab_ros.core.perception._circles import find_circles
from robolab_ros.core.perception._segments import fit_segments
from robolab_ros.core.plugins import Plugin
from robolab_ros.core.scan import Beams

METHODS = ("split_merge", "incremental", "ransac")
_TEXTBOOK = ("textbook", "textbook_incremental")  # RANSAC, and the maze report's method


@dataclass(frozen=True)
class LineParameters(Parameters):
    """Which method finds lines in a scan, and what it accepts as one."""

    method: str = parameter(
        "split_merge", "How the scan is cut into straight runs", choices=(*METHODS, *_TEXTBOOK)
    )
    range_noise: float = parameter(0.01, "Standard deviation of a range at close quarters", "m", 1e-4, 1.0)
    max_gap: float = parameter(0.3, "The widest stretch without returns that a wall bridges", "m", 0.0, 100.0)
    min_points: int = parameter(5, "The fewest returns in a segment", low=3, high=10_000)
    min_length: float = parameter(0.04, "The shortest segment", "m", 1e-3, 100.0)
    trials: int = parameter(100, "Pairs of returns that RANSAC tries for each line", low=1, high=100_000)
    min_radius: float = parameter(0.03, "The smallest circle", "m", 1e-3, 100.0)
    max_radius: float = parameter(0.5, "The largest circle", "m", 1e-3, 100.0)
    min_evidence: float = parameter(
        5.0, "How much better than a corner a circle must fit, in chi-squared", low=0.1, high=1e6
    )
    line_fitter: str = parameter("", "Your own class in the method's place, as FILE.py:Class")
    region_radius: float = parameter(1.5, "textbook_incremental: further returns are ignored", "m", 0.01, 1e3)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_radius > self.max_radius:
            raise InputError(f"min_radius ({self.min_radius}) cannot exceed max_radius ({self.max_radius})")
        if self.line_fitter:
            _own_fitter(self.line_fitter)


@dataclass(frozen=True, eq=False)
class Shapes:
    """What a scan shows, in the frame of its beams and counter-clockwise round the sensor."""

    segments: Floats  # (n, 4) x1, y1, x2, y2; the sensor is on the left of each
    covariances: Floats  # (n, 2, 2) m², of the two ends' offsets across the line
    counts: Ints  # (n,) returns in each segment
    circles: Floats  # (m, 3) x, y, radius
    radius_sigmas: Floats  # (m,) m
    evidence: Floats  # (m,) how much better than a corner each circle fits, in chi-squared

    @property
    def lengths(self) -> Floats:
        return np.hypot(*(self.segments[:, 2:] - self.segments[:, :2]).T)

    @property
    def offset_sigmas(self) -> Floats:
        """The standard deviation of each segment's middle, across the line, in metres."""
        return np.sqrt(np.abs(self.covariances.sum(axis=(1, 2)))) / 2

    @property
    def angle_sigmas(self) -> Floats:
        """The standard deviation of each segment's direction, in radians."""
        return np.sqrt(np.abs(self.covariances @ (1, -1) @ (1, -1))) / self.lengths


def extract_shapes(
    beams: Beams, parameters: LineParameters | None = None, rng: np.random.Generator | None = None
) -> Shapes:
    """Only RANSAC draws from `rng`; without one, it makes the same draws for every scan."""
    p = parameters or LineParameters()
    if p.line_fitter or p.method in _TEXTBOOK:
        return _plain_shapes(beams, p, rng or np.random.default_rng(0))
    chain = make_chain(beams, p.range_noise, p.max_gap)

    cut = _runs.cut_at_jumps(chain)
    if p.method == "split_merge":
        _runs.split(chain, cut)
    elif p.method == "incremental":
        _runs.grow(chain, cut)
    else:
        _runs.ransac(chain, cut, (rng or np.random.default_rng(0)).random((p.trials, 2)))
    _runs.merge(chain, cut)

    used = np.zeros(len(cut), bool)
    circles = find_circles(chain, cut, used, p.min_radius, p.max_radius, p.min_evidence)
    rows = fit_segments(chain, cut, used, p.min_points, p.min_length)
    x, y = beams.origin
    return Shapes(
        segments=rows[:, :4] + (x, y, x, y),
        covariances=rows[:, [4, 6, 6, 5]].reshape(-1, 2, 2),
        counts=rows[:, 7].astype(int),
        circles=circles[:, :3] + (x, y, 0.0),
        radius_sigmas=circles[:, 3],
        evidence=circles[:, 4],
    )


@cache
def _own_fitter(choice: str) -> Plugin:
    return Plugin.load(choice, {}, "fit")


def _plain_shapes(beams: Beams, p: LineParameters, rng: np.random.Generator) -> Shapes:
    """From a fitter that gives only the segments' ends. Their uncertainty follows from `range_noise`."""
    points, d = beams.points - beams.origin, 3 * p.range_noise
    circles, used = textbook_ransac.find_circles(points, p.trials, d, (p.min_radius, p.max_radius), rng)
    points = points[~used]
    if p.line_fitter:
        fit = _own_fitter(p.line_fitter)
        segments = fit.array(
            fit.call(points.copy()), (None, 4), "rows of four finite numbers: x1, y1, x2, y2"
        )
    elif p.method == "textbook_incremental":
        inside = beams.hit & (beams.ranges <= p.region_radius)
        inside[np.flatnonzero(beams.hit)[used]] = False
        segments = textbook_incremental.fit_walls(beams.ends - beams.origin, inside, d)
    else:
        segments = textbook_ransac.ransac_lines(points, p.trials, d, p.max_gap, p.min_points, rng)
    ends = segments.reshape(-1, 2, 2)
    ends = ends[np.hypot(*(ends[:, 1] - ends[:, 0]).T) >= p.min_length]
    ends = np.where(np.linalg.det(ends)[:, None, None] < 0, ends[:, ::-1], ends)  # the sensor on the left
    ends = ends[np.argsort(np.arctan2(ends[:, 0, 1], ends[:, 0, 0]))]
    counts = np.array([max(_count_near(points, start, end, d), 2) for start, end in ends], np.int64)
    return Shapes(
        segments=(ends + beams.origin).reshape(-1, 4),
        covariances=p.range_noise**2 / counts[:, None, None] * np.array([[4, -2], [-2, 4]]),
        counts=counts,
        circles=circles + np.append(beams.origin, 0.0),
        radius_sigmas=np.full(len(circles), p.range_noise),
        evidence=np.zeros(len(circles)),
    )


def _count_near(points: Floats, start: Floats, end: Floats, distance: float) -> int:
    share = np.clip((points - start) @ (end - start) / np.sum((end - start) ** 2), 0, 1)
    return int(np.sum(np.hypot(*(points - start - share[:, None] * (end - start)).T) < distance))
