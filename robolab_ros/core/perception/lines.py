"""Segments and circles from one scan."""

from dataclasses import dataclass

import numpy as np

from robolab_ros.core.arrays import Floats, Ints
from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.perception import _runs
from robolab_ros.core.perception._chain import make_chain
from robolab_ros.core.perception._circles import find_circles
from robolab_ros.core.perception._segments import fit_segments
from robolab_ros.core.scan import Beams

METHODS = ("split_merge", "incremental", "ransac")


@dataclass(frozen=True)
class LineParameters(Parameters):
    method: str = parameter("split_merge", "How the scan is cut into straight runs", choices=METHODS)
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

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_radius > self.max_radius:
            raise InputError(f"min_radius ({self.min_radius}) cannot exceed max_radius ({self.max_radius})")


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
