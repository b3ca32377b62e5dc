"""What all nodes share."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.ros.base.lifecycle import ManagedNode
    from robolab_ros.ros.base.node import BaseNode
    from robolab_ros.ros.base.parameters import Declared, Frames, declared_specs
    from robolab_ros.ros.base.resume import ResumeFile
    from robolab_ros.ros.base.spinning import make_executor, spin_until, stop_requests
    from robolab_ros.ros.base.watchdog import NodeWatchdog
    from robolab_ros.ros.behaviours.behaviour import BehaviourNode, StatePublisher
    from robolab_ros.ros.behaviours.mission import GoalsNode, MissionNode
    from robolab_ros.ros.behaviours.nearby import NearbyNode
    from robolab_ros.ros.behaviours.route_behaviour import RouteBehaviourNode
    from robolab_ros.ros.driving.actions import Action, NotReady, poses_of, to_duration
    from robolab_ros.ros.driving.goals import GoalClient
    from robolab_ros.ros.driving.velocity import CommandType, VelocityPublisher
    from robolab_ros.ros.messages.fences import fences_from_markers, fences_to_markers
    from robolab_ros.ros.messages.fixes import from_fix, to_estimate
    from robolab_ros.ros.messages.generated_interfaces import cache_folder
    from robolab_ros.ros.messages.images import from_image
    from robolab_ros.ros.messages.openings import from_openings, to_openings
    from robolab_ros.ros.messages.plans import PoseSpacing
    from robolab_ros.ros.messages.sensors import beside
    from robolab_ros.ros.sensing.scans import ScanReader
    from robolab_ros.ros.simulated import SimulatedRobotNode
    from robolab_ros.ros.tf import TfListener, TfPublisher
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Action",
    "BaseNode",
    "BehaviourNode",
    "CommandType",
    "Declared",
    "Frames",
    "GoalClient",
    "GoalsNode",
    "ManagedNode",
    "MissionNode",
    "NearbyNode",
    "NodeWatchdog",
    "NotReady",
    "PoseSpacing",
    "ResumeFile",
    "RouteBehaviourNode",
    "ScanReader",
    "SimulatedRobotNode",
    "StatePublisher",
    "TfListener",
    "TfPublisher",
    "VelocityPublisher",
    "beside",
    "cache_folder",
    "declared_specs",
    "fences_from_markers",
    "fences_to_markers",
    "from_fix",
    "from_image",
    "from_openings",
    "make_executor",
    "poses_of",
    "spin_until",
    "stop_requests",
    "to_duration",
    "to_estimate",
    "to_openings",
]
