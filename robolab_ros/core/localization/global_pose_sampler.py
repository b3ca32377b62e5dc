"""Poses anywhere on the map from which one scan fits: the proposals of global localization.

This is correlative scan matching (Olson 2009) on a coarse copy of the map. At one heading, a return shifts
the whole map by a fixed number of cells, so all places are scored at once by adding shifted rows of bytes.
"""

import math
from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jit import kernel
from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation
from robolab_ros.core.localization.scan_matching import refine_all

_SPACING, _BLUR = 2.0, 2.0  # sigmas: between the places tried, and round a wall
_HEADINGS = 60, 180  # fewest and most
_MOST_PLACES = 1_000_000  # tried in one call; a larger map is taken in strips
_RETURNS, _ON_WALL = 24, 8  # returns that are looked up, and what each can score
_MIDPOINTS, _IN_THE_OPEN = 12, 5  # the same for points halfway along a beam; all sum to less than 256
_BLOCK = 4096  # places whose scores stay in the cache
_FINE_BEAMS = 60
_REFINED = 250
_NEAR = np.array(list(product(range(-10, 11, 5), range(-10, 11, 5), (-0.25, 0.0, 0.25))))  # sigmas and rad
_MOST_NEAR = 5


class GlobalPoseSampler:
    """Finds the poses, anywhere on the map, from which a scan fits well."""

    def __init__(self, model: MeasurementModel) -> None:
        self._model, field = model, model.field
        stride = max(round(_SPACING * model.sigma / field.resolution), 1)
        sigmas = field.distances[stride // 2 :: stride, stride // 2 :: stride] * (
            field.resolution / model.sigma
        )
        tables = _ON_WALL * np.exp(-0.5 * (sigmas / _BLUR) ** 2), _IN_THE_OPEN * np.minimum(sigmas / _BLUR, 1)
        self._tables = np.rint(tables).astype(np.uint8)  # (2, rows, columns)
        self._spacing, self._yaw = stride * field.resolution, field.placement.yaw
        centre = (stride // 2 + 0.5) * field.resolution
        self._first_place = Pose(*field.placement[:3]) @ Pose(centre, centre)
        self._free = field.free[stride // 2 :: stride, stride // 2 :: stride].copy()
        self.strips = math.ceil(self._free.size / _MOST_PLACES)  # calls of `sample` that cover the map
        self.floor_area = np.count_nonzero(self._free) * self._spacing**2  # m^2
        self._calls = 0

    def uniform(self, count: int, rng: np.random.Generator) -> Floats:
        """Poses (count, 3) spread evenly over free space."""
        cells = np.argwhere(self._free if self._free.any() else ~self._free)[:, ::-1]
        places = cells[rng.integers(len(cells), size=count)] + rng.uniform(-0.5, 0.5, (count, 2))
        points = self._first_place.apply(places * self._spacing)
        return np.column_stack([points, rng.uniform(-math.pi, math.pi, count)])

    def sample(self, observation: Observation) -> list[Pose]:
        """The poses at which the scan fits best, refined by scan matching. The best comes first."""
        return self._refined(self._correlate(observation), observation)

    def near(self, pose: Pose, observation: Observation) -> list[Pose]:
        """The same for a few poses round that one. On a large map, better places would crowd them out."""
        starts = pose + _NEAR * (self._model.sigma, self._model.sigma, 1.0)
        return self._refined(starts, observation)[:_MOST_NEAR]

    def _refined(self, poses: Floats, observation: Observation) -> list[Pose]:
        points, sigma = observation.subsample(_FINE_BEAMS), self._model.sigma
        for width in (2 * sigma, sigma):
            poses, agreements = refine_all(self._model.field, poses, points, width)
        poses = poses[np.argsort(-agreements)]
        poses = poses[self._model.field.is_free(poses[:, :2])]
        poses = poses[_first_in_each_bin(poses, (sigma, sigma, 0.1))]
        return [Pose(x, y, wrap_angle(yaw)) for x, y, yaw in poses.tolist()]

    def _correlate(self, observation: Observation) -> Floats:
        """The best poses (n, 3) on the coarse grid, in the next strip of the map."""
        rows, columns = self._free.shape
        strip, self._calls = self._calls % self.strips, self._calls + 1
        first, last = rows * strip // self.strips, rows * (strip + 1) // self.strips
        midpoints = (observation.subsample(_MIDPOINTS) + observation.beams.origin) / 2
        points = np.vstack([observation.subsample(_RETURNS), midpoints]) / self._spacing
        is_midpoint = np.arange(len(points)) >= len(points) - len(midpoints)
        on_map = np.hypot(*points.T) < math.hypot(rows, columns)
        used = np.flatnonzero(on_map)[on_map.sum() % 4 :]  # the kernel takes them in fours
        points, is_midpoint = points[used], is_midpoint[used]

        count = int(
            np.clip(math.tau * np.median(observation.ranges) / (_BLUR * self._model.sigma), *_HEADINGS)
        )
        headings = np.arange(count) * math.tau / count
        shifts = np.outer(np.exp(1j * headings), points @ [1, 1j]).round()
        pad = int(np.abs(shifts).max(initial=0)) + 1
        # One margin serves both sides of a row, since the rows are laid end to end.
        tables = np.pad(self._tables, ((0, 0), (pad + 1, pad + 1), (0, pad)))
        width = columns + pad
        offsets = (shifts.imag + pad + 1 + first) * width + shifts.real + is_midpoint * tables[0].size
        free = np.pad(self._free[first:last], ((0, 0), (0, pad))).ravel()
        scores, best = _best_headings(tables.ravel(), offsets.astype(np.int64), free)

        places = _highest(scores, 8 * _REFINED)
        places = places[free[places]]
        poses = np.column_stack([places % width, places // width + first, headings[best[places]]])
        poses = poses[_first_in_each_bin(poses, (3, 3, 0.4))[:_REFINED]]
        return np.column_stack(
            [self._first_place.apply(poses[:, :2] * self._spacing), poses[:, 2] + self._yaw]
        )


def _highest(scores: Ints, count: int) -> Ints:
    """The indices of so many of the highest bytes, the highest first."""
    at_least = np.cumsum(np.bincount(scores, minlength=256)[::-1])[::-1]
    chosen = np.flatnonzero(scores >= max(int((at_least >= count).sum()) - 1, 1))
    return chosen[np.argsort(255 - scores[chosen], kind="stable")[:count]]


def _first_in_each_bin(poses: Floats, sizes: tuple[float, float, float]) -> Ints:
    return np.sort(np.unique(np.floor(poses / sizes), axis=0, return_index=True)[1])


@kernel
def _best_headings(table: Ints, offsets: Ints, free: Mask) -> tuple[Ints, Ints]:
    """For each place, the highest sum of the table over one row of offsets, and that row's number."""
    scores, headings = np.zeros(len(free), np.uint8), np.zeros(len(free), np.uint8)
    for start in range(0, len(free), _BLOCK):
        wanted, score, best = free[start : start + _BLOCK], scores[start:], headings[start:]
        total = np.empty(len(wanted), np.uint8)
        for heading in range(len(offsets) if _any(wanted) else 0):
            total[:] = 0
            at = start + offsets[heading]
            for k in range(0, len(at), 4):
                a, b, c, d = table[at[k] :], table[at[k + 1] :], table[at[k + 2] :], table[at[k + 3] :]
                for i in range(len(total)):
                    total[i] += a[i] + b[i] + c[i] + d[i]
            for i in range(len(total)):
                better = wanted[i] & (total[i] > score[i])
                score[i] = total[i] if better else score[i]
                best[i] = np.uint8(heading) if better else best[i]
    return scores, headings


@kernel
def _any(mask: Mask) -> bool:
    """With NumPy's, loading the kernel would import SciPy."""
    count = 0
    for value in mask:
        count += value
    return count > 0
