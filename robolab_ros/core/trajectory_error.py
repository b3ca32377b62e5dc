"""How far an estimated trajectory is from the truth. Tracks are rows (n, 4) of time, x, y and yaw."""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Ints, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose, wrap_angle


class TrajectoryError(NamedTuple):
    metres: Floats  # for each reference pose, or relation, that the estimate has
    radians: Floats
    wanted: int  # how many the reference has

    def summary(self) -> dict[str, float]:
        return {
            "matched": len(self.metres),
            "of": self.wanted,
            "rmse_m": float(np.sqrt(np.mean(self.metres**2))),
            "mean_m": float(self.metres.mean()),
            "median_m": float(np.median(self.metres)),
            "max_m": float(self.metres.max()),
            "last_m": float(self.metres[-1]),
            "mean_deg": float(np.degrees(self.radians.mean())),
        }


def absolute_error(
    estimate: Floats, reference: Floats, max_gap: float, align: str = "none"
) -> TrajectoryError:
    """The absolute trajectory error (ATE), at the reference's stamps.

    `align` moves the estimate first: `origin` to share the first pose, `rigid` for the least squared error.
    """
    nearest, found = _associate(estimate[:, 0], reference[:, 0], max_gap)
    _check_any(found, estimate[:, 0], reference[:, 0], max_gap)
    own, true = estimate[nearest[found], 1:], reference[found, 1:]
    shift = Pose()
    if align == "origin":
        shift = Pose(*true[0]) @ Pose(*own[0]).inverse()
    elif align == "rigid":
        shift = _best_fit(own[:, :2], true[:, :2])
    metres = np.hypot(*(shift.apply(own[:, :2]) - true[:, :2]).T)
    return TrajectoryError(metres, np.abs(wrap_angle(own[:, 2] + shift.yaw - true[:, 2])), len(reference))


def relation_error(estimate: Floats, relations: Floats, max_gap: float) -> TrajectoryError:
    """The error of relative poses (Kuemmerle et al., 2009). A relation is two stamps, then x, y and yaw."""
    (first, has_first), (second, has_second) = (
        _associate(estimate[:, 0], relations[:, column], max_gap) for column in (0, 1)
    )
    found = has_first & has_second
    _check_any(found, estimate[:, 0], relations[:, :2], max_gap)
    pairs = zip(estimate[first[found], 1:].tolist(), estimate[second[found], 1:].tolist(), strict=True)
    errors = np.array([Pose(*a).to(Pose(*b)) for a, b in pairs]) - relations[found, 2:]
    return TrajectoryError(np.hypot(*errors[:, :2].T), np.abs(wrap_angle(errors[:, 2])), len(relations))


def _associate(stamps: Floats, wanted: Floats, max_gap: float) -> tuple[Ints, Mask]:
    """For each wanted time, the index of the nearest stamp, and whether that is near enough."""
    order = np.argsort(stamps, kind="stable")
    ordered = stamps[order]
    nearest = order[np.searchsorted((ordered[1:] + ordered[:-1]) / 2, wanted)]
    return nearest, np.abs(stamps[nearest] - wanted) <= max_gap


def _check_any(found: Mask, stamps: Floats, wanted: Floats, max_gap: float) -> None:
    if not found.any():
        raise InputError(
            f"no stamps agree to within {max_gap:g} s: the estimate's run from {stamps.min():.3f} to "
            f"{stamps.max():.3f} s, and the reference's from {wanted.min():.3f} to {wanted.max():.3f} s"
        )


def _best_fit(points: Floats, targets: Floats) -> Pose:
    """The rigid motion that takes the points nearest to their targets."""
    (x, y), (u, v) = (points - points.mean(axis=0)).T, (targets - targets.mean(axis=0)).T
    turn = Pose(yaw=float(np.arctan2(x @ v - y @ u, x @ u + y @ v)))
    shift = targets.mean(axis=0) - turn.apply(points.mean(axis=0))
    return Pose(shift[0], shift[1], turn.yaw)
