"""Pairs of scans, laid over each other by calibrated odometry, and the equations that they give."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.calibration._surfaces import Complex, Surfaces
from robolab_ros.core.timing.pose_history import PoseHistory

# The unknowns. The mount's yaw is relative to the recorded one; the offset is to the middle of the sweep.
DISTANCE_SCALE, TURN_SCALE, TURN_PER_METRE, MOUNT_X, MOUNT_Y, MOUNT_YAW, OFFSET, SWEEP = range(8)
UNKNOWNS = 8

# For central differences. Those in time are wide, to average over the steps of the encoders.
_STEPS = np.array([1e-5, 1e-5, 1e-6, 1e-4, 1e-4, 1e-4, 0.02, 0.04])
_KNOTS = np.linspace(-0.5, 0.5, 9)  # shares of the sweep, between which the base's pose is interpolated
_REACH = 0.1, 0.03  # m, and m for each metre of range, within which a point finds its partner
_DEVIATION = 0.015, 0.003  # the same, of the distance between the two
_APART = 1e4  # m between the pairs, so that one search serves all
_FACING = 0.7  # the least cosine between partners' normals


class Keyframe(NamedTuple):
    stamp: float
    surfaces: Surfaces


class Equations(NamedTuple):
    """Each pair's normal equations: for the unknowns, and then for its slip in x, y and yaw."""

    hessians: Floats  # (pairs, 11, 11)
    gradients: Floats  # (pairs, 11)
    from_noise: Floats  # the part of the Hessians that noisy normals make up, as along a bare corridor
    overlap: float  # the share of the points that lie on the other scan


class _Points(NamedTuple):
    """All the earlier scans of the pairs, or all the later ones."""

    stamps: Floats  # of each pair
    pair: Ints  # of each point
    points: Complex
    normals: Complex
    knot: Ints
    past_knot: Floats

    @classmethod
    def join(cls, keyframes: Sequence[Keyframe]) -> "_Points":
        points, normals, shares = map(
            np.concatenate, zip(*(each.surfaces for each in keyframes), strict=True)
        )
        pair = np.repeat(np.arange(len(keyframes)), [len(each.surfaces.points) for each in keyframes])
        place = np.minimum(shares + 0.5, 1 - 1e-9) * (len(_KNOTS) - 1)
        stamps = np.array([each.stamp for each in keyframes])
        return cls(stamps, pair, points, normals, pair * len(_KNOTS) + place.astype(int), place % 1)

    def take(self, chosen: Ints | Mask) -> "_Points":
        return _Points(self.stamps, *(column[chosen] for column in self[1:]))  # type: ignore[arg-type]


class ScanPairs:
    def __init__(self, pairs: Sequence[tuple[Keyframe, Keyframe]], odometry: PoseHistory) -> None:
        self._earlier, self._later = (_Points.join(side) for side in zip(*pairs, strict=True))
        self._times = odometry.times.copy()
        x, y, yaw = odometry.at(self._times).T
        self._turns = np.diff(yaw)
        self._moves = np.diff(x + 1j * y) * np.exp(-1j * (yaw[:-1] + self._turns / 2))  # in the base frame
        self._ends = self._earlier.stamps, self._later.stamps

    def __len__(self) -> int:
        return len(self._earlier.stamps)

    def motion(self, values: Floats) -> tuple[Floats, Floats]:
        """How far the base rolled (m) and turned (rad) within each pair, there and back added up."""
        start, end = (stamps + values[OFFSET] for stamps in self._ends)
        totals = (np.append(0, np.cumsum(np.abs(steps))) for steps in (self._moves, self._turns))
        rolled, turned = (np.interp(end, self._times, t) - np.interp(start, self._times, t) for t in totals)
        return rolled, turned

    def misfit(self, values: Floats) -> float:
        """The mean distance (m) between the scans by odometry alone, each point's share of it limited."""
        earlier, later, _, _ = self._place(values, np.zeros((len(self), 3)), self._earlier, self._later)
        return float(np.minimum(self._nearest(earlier, later)[0], 3 * _REACH[0]).mean())

    def linearise(self, values: Floats, slips: Floats, widening: float) -> Equations:
        """Point-to-line residuals. Far from the answer, a widening above 1 lets distant partners count."""
        earlier, later, earlier_turn, later_turn = self._place(values, slips, self._earlier, self._later)
        distances, partners = self._nearest(earlier, later)
        ranges, normals = np.abs(self._later.points), self._earlier.normals[partners]
        own_normals = self._later.normals * later_turn / earlier_turn[partners]
        found = distances < widening * (_REACH[0] + _REACH[1] * ranges)
        found &= ((own_normals / normals).real > _FACING) & (self._earlier.pair[partners] == self._later.pair)
        sides = self._earlier.take(partners[found]), self._later.take(found)

        def gaps(change: Floats) -> Complex:
            target, point, turn, _ = self._place(
                values + change[:UNKNOWNS], slips + change[UNKNOWNS:], *sides
            )
            return (point - target) / turn

        steps = np.append(_STEPS, [1e-4] * 3)
        gap, changes = gaps(0 * steps), np.diag(steps)
        slopes = np.column_stack(
            [
                (gaps(c) - gaps(-c)) / (2 * steps[k]) if k in (OFFSET, SWEEP) else (gaps(c) - gap) / steps[k]
                for k, c in enumerate(changes)
            ]
        )
        normals, own_normals = normals[found].conj(), own_normals[found].conj()
        residuals = (gap * (normals + own_normals)).real / 2
        deviations = _DEVIATION[0] + _DEVIATION[1] * ranges[found]
        # Geman-McClure.
        weights = 1 / (deviations * (1 + (residuals / (2 * widening * deviations)) ** 2)) ** 2

        one, other = (slopes * normals[:, None]).real, (slopes * own_normals[:, None]).real
        jacobian, noise = (one + other) / 2, (one - other) / 2
        bounds = np.searchsorted(sides[1].pair, np.arange(len(self) + 1))
        parts = [slice(*bounds[k : k + 2]) for k in range(len(self))]
        hessians, from_noise = (
            np.array([(rows[part].T * weights[part]) @ rows[part] for part in parts])
            for rows in (jacobian, noise)
        )
        gradients = np.array([(weights * residuals)[part] @ jacobian[part] for part in parts])
        overlap = np.count_nonzero(np.abs(residuals) < 2 * deviations) / len(found)
        return Equations(hessians, gradients, from_noise, overlap)

    def _place(
        self, values: Floats, slips: Floats, earlier: _Points, later: _Points
    ) -> tuple[Complex, Complex, Complex, Complex]:
        """Both scans' points, and the rotation of each, in the base frame of the earlier scan."""
        moves = self._moves * values[DISTANCE_SCALE]
        turns = self._turns * values[TURN_SCALE] + self._moves.real * values[TURN_PER_METRE]
        headings = np.append(0, np.cumsum(turns))
        places = np.append(0, np.cumsum(moves * np.exp(1j * (headings[:-1] + turns / 2))))

        times = np.array(self._ends)[..., None] + values[OFFSET] + values[SWEEP] * _KNOTS  # (2, pairs, knots)
        place, heading = np.interp(times, self._times, places), np.interp(times, self._times, headings)
        middle = slice(len(_KNOTS) // 2, len(_KNOTS) // 2 + 1)
        turn = np.exp(1j * (heading - heading[0, :, middle]))
        place = (place - place[0, :, middle]) * np.exp(-1j * heading[0, :, middle])
        slip_turn, pivot = np.exp(1j * slips[:, 2:]), place[1, :, middle]
        place[1] = pivot + (place[1] - pivot) * slip_turn + slips[:, :1] + 1j * slips[:, 1:2]
        turn[1] *= slip_turn
        place += turn * complex(values[MOUNT_X], values[MOUNT_Y])
        turn *= np.exp(1j * values[MOUNT_YAW])

        earlier_turn, later_turn = _between_knots(turn[0], earlier), _between_knots(turn[1], later)
        return (
            _between_knots(place[0], earlier) + earlier_turn * earlier.points,
            _between_knots(place[1], later) + later_turn * later.points,
            earlier_turn,
            later_turn,
        )

    def _nearest(self, earlier: Complex, later: Complex) -> tuple[Floats, Ints]:
        from scipy.spatial import cKDTree  # slow to import

        targets, points = (
            np.column_stack([each.real + _APART * side.pair, each.imag])
            for each, side in ((earlier, self._earlier), (later, self._later))
        )
        return cKDTree(targets, balanced_tree=False).query(points)


def _between_knots(values: Complex, side: _Points) -> Complex:
    before = values.take(side.knot)
    return before + (values.take(side.knot + 1) - before) * side.past_knot
