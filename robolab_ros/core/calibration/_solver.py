"""Gauss-Newton on the unknowns and on every pair's slip, which the Schur complement eliminates."""

from typing import NamedTuple

import numpy as np

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.calibration._scan_pairs import UNKNOWNS, ScanPairs

_PRIOR = np.array(
    [0.2, 0.2, 0.2, 0.3, 0.3, 0.5, 0.5, 0.3]
)  # deviations so wide that they only keep it finite
_FIXED = 1e-7
_WIDENINGS = (5.0, 5.0, 3.0, 3.0, 2.0, 1.5, 1.0, 1.0, 1.0, 1.0)
_BLOCKS = 24  # stretches of the drive, each of which the jackknife leaves out once


class Solution(NamedTuple):
    values: Floats
    covariance: Floats
    slips: Floats  # (pairs, 3): what odometry missed
    held_out_slips: Floats  # the same under values that were fitted without that stretch of the drive
    overlap: float


class _Reduced(NamedTuple):
    """Each pair's normal equations in the unknowns alone, and what its slip does when they change."""

    hessians: Floats
    gradients: Floats
    slip_steps: Floats  # (pairs, 3)
    slip_by_values: Floats  # (pairs, 3, unknowns)


def solve(pairs: ScanPairs, start: Floats, free: Mask, slips: Floats | None = None) -> Solution:
    """Fit the free unknowns. With the slips of an earlier solution it needs only the last iterations."""
    widenings = _WIDENINGS if slips is None else _WIDENINGS[-6:]
    values, slips = start.copy(), np.zeros((len(pairs), 3)) if slips is None else slips.copy()
    prior = np.diag(np.where(free, _PRIOR, _FIXED) ** -2.0)
    for widening in widenings:
        hessians, gradients, from_noise, overlap = pairs.linearise(values, slips, widening)
        stiffness = _slip_information(pairs, values, slips, widening)
        gradients[:, UNKNOWNS:] += stiffness * slips
        reduced = _eliminate_slips(hessians, gradients, stiffness)
        gradient = reduced.gradients.sum(axis=0) + prior @ (values - start)
        step = -np.linalg.solve(reduced.hessians.sum(axis=0) + prior, gradient)
        values += step
        slips += reduced.slip_steps + reduced.slip_by_values @ step

    # Errors persist along a drive, so the equations' own covariance is far too small. The jackknife's is not.
    informations = _eliminate_slips(_positive(hessians - from_noise), gradients, stiffness).hessians
    information, residual_gradients = (
        informations.sum(axis=0) + prior,
        reduced.gradients + reduced.hessians @ step,
    )
    count = min(_BLOCKS, len(pairs))
    blocks = np.arange(len(pairs)) * count // len(pairs)
    shifts = np.array(
        [
            np.linalg.solve(information - informations[out].sum(axis=0), residual_gradients[out].sum(axis=0))
            for out in blocks == np.arange(count)[:, None]
        ]
    )
    inverse = np.linalg.inv(information)
    covariance = shifts.T @ shifts + inverse @ prior @ inverse  # the second is what no part of it reveals
    held_out = slips + np.einsum("pij,pj->pi", reduced.slip_by_values, shifts[blocks])
    return Solution(values, covariance, slips, held_out, overlap)


def _eliminate_slips(hessians: Floats, gradients: Floats, stiffness: Floats) -> _Reduced:
    coupling, slip_gradients = hessians[:, UNKNOWNS:, :UNKNOWNS], gradients[:, UNKNOWNS:]
    inverse = np.linalg.inv(hessians[:, UNKNOWNS:, UNKNOWNS:] + stiffness[:, None] * np.eye(3))
    by_values = -inverse @ coupling
    return _Reduced(
        hessians[:, :UNKNOWNS, :UNKNOWNS] + coupling.transpose(0, 2, 1) @ by_values,
        gradients[:, :UNKNOWNS] + np.einsum("pij,pi->pj", by_values, slip_gradients),
        -np.einsum("pij,pj->pi", inverse, slip_gradients),
        by_values,
    )


def _slip_information(pairs: ScanPairs, values: Floats, slips: Floats, widening: float) -> Floats:
    """Of x, y and yaw (pairs, 3). A pair in which the wheels slipped badly counts for little."""
    rolled, turned = pairs.motion(values)
    sideways, swerve = 0.003 + 0.015 * rolled + 0.005 * turned, 0.004 + 0.02 * rolled + 0.02 * turned
    variances = (widening * np.column_stack([sideways, sideways, swerve])) ** 2
    return 1 / (variances * (1 + (slips**2 / variances).sum(axis=1, keepdims=True) / 9))


def _positive(matrices: Floats) -> Floats:
    """Without the negative eigenvalues that taking away the noise may leave."""
    eigenvalues, axes = np.linalg.eigh(matrices)
    return (axes * np.maximum(eigenvalues, 0)[:, None]) @ axes.transpose(0, 2, 1)
