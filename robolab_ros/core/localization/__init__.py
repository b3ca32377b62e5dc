"""Where the robot is on a known map."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.localization.distance_field import DistanceField, Placement
    from robolab_ros.core.localization.fit_monitor import FitMonitor
    from robolab_ros.core.localization.global_pose_sampler import GlobalPoseSampler
    from robolab_ros.core.localization.hypothesis import Hypothesis
    from robolab_ros.core.localization.localizer import Localizer
    from robolab_ros.core.localization.measurement_model import MeasurementModel, Observation, ScanFit
    from robolab_ros.core.localization.methods import make_localizer, why_not_localized
    from robolab_ros.core.localization.motion_model import MotionModel, load_motion_model
    from robolab_ros.core.localization.parameters import LocalizerParameters
    from robolab_ros.core.localization.particle_filter import ParticleFilter
    from robolab_ros.core.localization.polygons import PolygonMap
    from robolab_ros.core.localization.recovery import HypothesisSearch
    from robolab_ros.core.localization.scan_matching import Match
    from robolab_ros.core.localization.single_range import RangeLocalizer
    from robolab_ros.core.localization.textbook import FilterStep, TextbookLocalizer
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "DistanceField",
    "FilterStep",
    "FitMonitor",
    "GlobalPoseSampler",
    "Hypothesis",
    "HypothesisSearch",
    "Localizer",
    "LocalizerParameters",
    "Match",
    "MeasurementModel",
    "MotionModel",
    "Observation",
    "ParticleFilter",
    "Placement",
    "PolygonMap",
    "RangeLocalizer",
    "ScanFit",
    "TextbookLocalizer",
    "load_motion_model",
    "make_localizer",
    "why_not_localized",
]
