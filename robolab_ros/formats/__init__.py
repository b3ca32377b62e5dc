"""Files: read, check, write."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.formats.coverage import load_covered, save_covered
    from robolab_ros.formats.fences import load_fences, load_framed_fences, save_fences
    from robolab_ros.formats.maps import load_map, map_files, save_map, saved_files
    from robolab_ros.formats.output import check_outputs, whole_file, write_json, write_text
    from robolab_ros.formats.queries import load_queries
    from robolab_ros.formats.robots import load_robot
    from robolab_ros.formats.scan_table import load_scan_table
    from robolab_ros.formats.scenarios import NodeEntry, Scenario, load_scenario
    from robolab_ros.formats.shipped import find_file, share_folder, shipped_names
    from robolab_ros.formats.text import blame
    from robolab_ros.formats.trajectories import load_relations, load_trajectory, save_trajectory
    from robolab_ros.formats.urdf import add_drum, body_element, body_urdf
    from robolab_ros.formats.worlds import load_world, world_files
else:
    __getattr__ = import_on_use(__name__)

__all__ = [
    "NodeEntry",
    "Scenario",
    "add_drum",
    "blame",
    "body_element",
    "body_urdf",
    "check_outputs",
    "find_file",
    "load_covered",
    "load_fences",
    "load_framed_fences",
    "load_map",
    "load_queries",
    "load_relations",
    "load_robot",
    "load_scan_table",
    "load_scenario",
    "load_trajectory",
    "load_world",
    "map_files",
    "save_covered",
    "save_fences",
    "save_map",
    "save_trajectory",
    "saved_files",
    "share_folder",
    "shipped_names",
    "whole_file",
    "world_files",
    "write_json",
    "write_text",
]
