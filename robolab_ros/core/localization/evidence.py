"""The one account of the evidence: what a hypothesis starts with, and what each scan adds or takes away.

All figures are natural logarithms of odds. A hypothesis counts its prior, each scan of its history by the
share of the view that was new, and the present view in full.
"""

import math

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.measurement_model import INDEPENDENT_BEAMS, Observation, ScanFit
from robolab_ros.core.localization.parameters import LocalizerParameters

# The prior odds that the robot is somewhere else than at a pose.
GIVEN = -11.0  # by the user
STORED = 0.0  # from before the robot was switched off
FOUND = 5.0  # by the search
DRIFTED = -10.0  # tracking can lose the robot at any time, somewhere near
KIDNAPPED = -25.0  # it can hardly have gone far while each scan continues the last
PROVEN = -13.0  # below this, the scans have borne a pose out

SURE, UNSURE = -4.5, -2.3  # odds against the pose at which `localized` turns true (1%), and false (9%)
SETTLED = -9.0  # and below which there is nothing left to decide

_OUTDATED = 0.5  # times a contradiction, since it may be the map that is wrong
_TELLING_VIEW = 2.0  # a scan of the full weight over this needs no help from its silent beams
_BY_CHANCE = 0.6  # share of any returns that the best of all places puts on walls
GOOD, PERFECT, _PERFECT_BONUS = 0.75, 0.87, 0.6  # in support
_MAP_ERRORS = 0.1  # in support
_SMALL_MAP = 200.0  # m^2 of floor
_FULL_VIEW = 60.0  # sigmas of surface in sight all round, from which a scan counts in full
_PASSER_BY = 10.0  # sigmas of surface
_NEW_VIEW = 20.0, math.pi  # sigmas of travel, and rad of turn into what was behind, that give a new view
_MOST_NEW = 0.4  # of a view in one step
_OTHER_PLACE, SAME_PLACE = 0.4, 0.8  # overlaps of two scans
SLIPPING, _CARRIED = 1.5, 4.0  # deviations by which the pose has lately moved without the wheels


def place_odds(floor_area: float) -> float:
    """Of one place against "somewhere else", on a map of so many m^2."""
    return -FOUND - math.log(max(floor_area / _SMALL_MAP, 1.0))


def support(fit: ScanFit, parameters: LocalizerParameters) -> float:
    """A scan's log-likelihood ratio for each beam, at a pose against somewhere else: -1 to 1.

    A return on a wall speaks for the pose, and a beam through one against it. A return from something that
    the map lacks says nothing. So where the map explains little this is near 0, and not negative.
    """
    cost = (1 - parameters.max_conflict) / max(parameters.max_conflict, 1e-6)
    ratio = fit.score + (1 - cost) * fit.through_walls
    return ratio if ratio > 0 else max(_OUTDATED * ratio, -1.0)


def silence(missing: float, weight: float) -> float:
    """The support, in a scan of that weight, of walls that should have been seen.

    They may be dark, or only lines on a plan, so they count only as far as the returns leave the view empty.
    """
    return -_OUTDATED * missing * max(INDEPENDENT_BEAMS / max(weight, 1.0) - _TELLING_VIEW, 0.0)


def benefit_of_doubt(fit: ScanFit, elsewhere: float) -> float:
    """Support against other places, some of which fit unmapped things by chance. A pose has to earn it."""
    return min(max(elsewhere / KIDNAPPED, 0.0), 1.0) * _BY_CHANCE * (1 - fit.on_walls - fit.through_walls)


def beyond_chance(support: float) -> float:
    """Further support for a nearly perfect fit, which chance hardly ever gives."""
    return _PERFECT_BONUS * min(max((support - GOOD) / (PERFECT - GOOD), 0.0), 1.0)


def lasting_lead(support: float, other: float) -> float:
    """The part of a lead that adds up along the way.

    A map's errors alone give a small one, and a larger one where even the better place fits poorly.
    """
    reliability = min(max(support, other, 0.0), 1.0)
    return math.copysign(max(abs(support - other) - _MAP_ERRORS, 0.0), support - other) * reliability


def view_weight(observation: Observation, sigma: float) -> float:
    """As how many independent beams a scan counts. A ring of people or a bit of wall counts little."""
    return INDEPENDENT_BEAMS * min(
        observation.surface / (_FULL_VIEW * sigma * max(observation.sweep / math.tau, 0.5)), 1.0
    )


def shows_little(observation: Observation, sigma: float) -> bool:
    """Whether all that is in sight may be one passer-by, who says nothing of how the robot moves."""
    return observation.surface < _PASSER_BY * sigma


def novelty(step: Pose, observation: Observation, sigma: float) -> float:
    """The share of the view that is new after that step. The same view again is no new evidence."""
    turn = abs(step.yaw) * max(1 - observation.sweep / math.tau, 0.0) / _NEW_VIEW[1]
    return min(math.hypot(step.x, step.y) / (_NEW_VIEW[0] * sigma) + turn, _MOST_NEW)


def kidnapping_odds(overlap: float, unexplained: float) -> float:
    """That the robot has been moved: its scans do not overlap, or show motion without the wheels."""
    unlike = (SAME_PLACE - overlap) / (SAME_PLACE - _OTHER_PLACE)
    carried = (unexplained - SLIPPING) / (_CARRIED - SLIPPING)
    return KIDNAPPED * (1 - min(max(unlike, carried, 0.0), 1.0))
