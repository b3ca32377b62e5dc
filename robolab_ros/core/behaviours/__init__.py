"""Sense-think-act state machines."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.behaviours.avoid import Avoid, AvoidParameters
    from robolab_ros.core.behaviours.bucket import BucketFinder, BucketParameters
    from robolab_ros.core.behaviours.bucket_search import BucketSearch
    from robolab_ros.core.behaviours.bugs import Bug1, Bug2, BugParameters
    from robolab_ros.core.behaviours.colour_track import ColourTrack, ColourTrackParameters, Sighting, locate
    from robolab_ros.core.behaviours.corridor import CorridorParameters, CorridorView, TakeFirstExit
    from robolab_ros.core.behaviours.doorways import DoorwayParameters, RoomToRoom, RoomView, open_centre
    from robolab_ros.core.behaviours.exploration import Exploration, Mission
    from robolab_ros.core.behaviours.gradient_descent import DescentParameters, GradientDescent, Surroundings
    from robolab_ros.core.behaviours.hill_climb import HillClimb, HillClimbParameters, RunningAverage, Slope
    from robolab_ros.core.behaviours.homing import HomingParameters, Light
    from robolab_ros.core.behaviours.line_follow import Floor, LineFollow, LineFollowParameters, front_row
    from robolab_ros.core.behaviours.machine import Idle, StateMachine
    from robolab_ros.core.behaviours.maze import MazeParameters, MazeView, SolveMaze
    from robolab_ros.core.behaviours.motion_limits import MotionLimits
    from robolab_ros.core.behaviours.nearby import MemoryParameters, Nearby, ObstacleMemory, PoseAndObstacles
    from robolab_ros.core.behaviours.places import Explorer, random_goal, travel_distances
    from robolab_ros.core.behaviours.route_behaviour import RouteBehaviour, RouteStatus
    from robolab_ros.core.behaviours.scout import Findings, Scout, ScoutParameters
    from robolab_ros.core.behaviours.seeker import Seeker
    from robolab_ros.core.behaviours.survey import Survey, SurveyParameters
    from robolab_ros.core.behaviours.tangent_bug import TangentBug
    from robolab_ros.core.behaviours.wall_follow import WallFollow, WallFollowParameters
    from robolab_ros.core.behaviours.waypoints import WaypointParameters, Waypoints
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Avoid",
    "AvoidParameters",
    "BucketFinder",
    "BucketParameters",
    "BucketSearch",
    "Bug1",
    "Bug2",
    "BugParameters",
    "ColourTrack",
    "ColourTrackParameters",
    "CorridorParameters",
    "CorridorView",
    "DescentParameters",
    "DoorwayParameters",
    "Exploration",
    "Explorer",
    "Findings",
    "Floor",
    "GradientDescent",
    "HillClimb",
    "HillClimbParameters",
    "HomingParameters",
    "Idle",
    "Light",
    "LineFollow",
    "LineFollowParameters",
    "MazeParameters",
    "MazeView",
    "MemoryParameters",
    "Mission",
    "MotionLimits",
    "Nearby",
    "ObstacleMemory",
    "PoseAndObstacles",
    "RoomToRoom",
    "RoomView",
    "RouteBehaviour",
    "RouteStatus",
    "RunningAverage",
    "Scout",
    "ScoutParameters",
    "Seeker",
    "Sighting",
    "Slope",
    "SolveMaze",
    "StateMachine",
    "Surroundings",
    "Survey",
    "SurveyParameters",
    "TakeFirstExit",
    "TangentBug",
    "WallFollow",
    "WallFollowParameters",
    "WaypointParameters",
    "Waypoints",
    "front_row",
    "locate",
    "open_centre",
    "random_goal",
    "travel_distances",
]
