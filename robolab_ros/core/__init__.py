"""The algorithms: NumPy in, NumPy out, no ROS and no files."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.core.blas import limit_blas_threads
    from robolab_ros.core.chair import Part
    from robolab_ros.core.coordinates import check_coordinates
    from robolab_ros.core.errors import InputError, JobFailed, suggest
    from robolab_ros.core.grid import Grid
    from robolab_ros.core.jit import fast_kernel, kernel
    from robolab_ros.core.jobs import Cause, Outcome
    from robolab_ros.core.limits import check_limit
    from robolab_ros.core.parameters import Parameters, Spec, parameter
    from robolab_ros.core.plugins import load_plugin
    from robolab_ros.core.precompile import compile_module, listed_signatures
    from robolab_ros.core.robot import Base, Lidar, Robot, Sensor
    from robolab_ros.core.scan import Beams, Scan
    from robolab_ros.core.scenery import Beacon, Floor, Hill, Light, Line, Patch, Terrain, Tip, parse_colour
    from robolab_ros.core.sensors import Bumper, Camera, Ground, Infrared, Response, Sonar
    from robolab_ros.core.trajectory_error import absolute_error, relation_error
    from robolab_ros.core.walker import Walker
    from robolab_ros.core.world import World, gap_to_circles
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "Base",
    "Beacon",
    "Beams",
    "Bumper",
    "Camera",
    "Cause",
    "Floor",
    "Grid",
    "Ground",
    "Hill",
    "Infrared",
    "InputError",
    "JobFailed",
    "Lidar",
    "Light",
    "Line",
    "Outcome",
    "Parameters",
    "Part",
    "Patch",
    "Response",
    "Robot",
    "Scan",
    "Sensor",
    "Sonar",
    "Spec",
    "Terrain",
    "Tip",
    "Walker",
    "World",
    "absolute_error",
    "check_coordinates",
    "check_limit",
    "compile_module",
    "fast_kernel",
    "gap_to_circles",
    "kernel",
    "limit_blas_threads",
    "listed_signatures",
    "load_plugin",
    "parameter",
    "parse_colour",
    "relation_error",
    "suggest",
]
