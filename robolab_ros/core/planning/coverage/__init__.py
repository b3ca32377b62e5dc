"""Paths that cover a floor, and the record of what has been covered."""

from robolab_ros.core.planning.coverage._parameters import CoverageParameters
from robolab_ros.core.planning.coverage.plan import CoveragePlan, plan_coverage
from robolab_ros.core.planning.coverage.record import CoverageRecord

__all__ = ["CoverageParameters", "CoveragePlan", "CoverageRecord", "plan_coverage"]
