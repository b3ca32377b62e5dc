"""What `robolab navigate --site` makes of a folder: whether it maps or localizes, and each node's files."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.robot import Robot
from robolab_ros.core.site.site import Site
from robolab_ros.formats.fences import load_fences, save_fences
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.formats.output import remove_abandoned, write_text
from robolab_ros.formats.shipped import find_file, shipped_names
from robolab_ros.formats.sites import SiteFolder, load_site, save_site
from robolab_ros.formats.text import blame, read_text

_DEFAULT_WORLD = "docked_flat"
_LONGEST_PATH = 1_000_000  # bytes
# On cells of 5 cm, a small robot would either leave a strip along each wall or graze the corners.
_SMALL_ROBOT, _FINE_CELL = 0.25, 0.025  # m of radius, and m


def site_folder(name: str) -> SiteFolder:
    return SiteFolder(Path(name).expanduser().absolute())


@contextmanager
def locked_site(name: str) -> Iterator[None]:
    """Two stacks would write over each other's changes. The lock ends with the process, however it ends."""
    path = site_folder(name).path
    with blame(name):
        if path.is_file():
            raise InputError("a site is a folder, and this is a file")
        path.mkdir(parents=True, exist_ok=True)
        lock = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{name}: another `robolab navigate` has this site open") from None
        yield
    finally:
        os.close(lock)


def open_site(folder: SiteFolder, map_name: str | None, fences_name: str | None, slam: bool) -> bool:
    """Check the site, or begin it, and take a map and fences into it. Returns whether SLAM is to run."""
    site = load_site(folder.site) if folder.site.exists() else Site()
    fences = load_fences(folder.fences) if folder.fences.exists() else Fences()
    if fences_name:
        fences = fences.merged(load_fences(find_file(fences_name, "worlds/fences", "fence file")))
    fences.check_plannable()
    has_state = folder.mapper_state.exists()
    if map_name:
        if slam:
            raise InputError("a site begins either with --map or by --slam, not both")
        _take_map(folder, map_name)
    has_map = folder.map.exists()
    if slam and has_map and not has_state:
        raise InputError(f"{folder.path}: its map was not made here, so SLAM cannot go on with it")
    if not (has_map or has_state) and (site.mapped or site.places or site.rooms):
        raise InputError(f"{folder.map} is missing, and the site's places would not fit a new map")
    remove_abandoned(folder.path)
    if fences_name or not folder.fences.exists():
        save_fences(fences, folder.fences)
    if not folder.site.exists():
        save_site(replace(site, mapped=has_map and not has_state), folder.site)
    return slam or not has_map or (has_state and not site.mapped)


def _take_map(folder: SiteFolder, name: str) -> None:
    grid = load_map(find_file(name, "worlds/maps", "map")).trinary()
    if not (folder.map.exists() or folder.mapper_state.exists()):
        save_map(grid, folder.map)
        return
    own = load_map(folder.map) if folder.map.exists() else None
    if own is None or own.cells.shape != grid.cells.shape or (own.cells != grid.cells).any():
        raise InputError(f"{folder.path} has a map of its own: leave --map out, or begin another site")


def site_world(folder: SiteFolder, given: str | None, slam: bool) -> str | None:
    """The world to simulate: the given one, or the last. Else a site with a map is simulated on that."""
    if given:
        name = (
            given if given in shipped_names("worlds") else str(find_file(given, "worlds", "world").resolve())
        )
    elif folder.world.exists():
        with blame(folder.world):
            return read_text(folder.world, _LONGEST_PATH).strip()
    elif slam:
        name = _DEFAULT_WORLD
    else:
        return None
    write_text(folder.world, f"{name}\n")
    return name


def site_settings(folder: SiteFolder | None, slam: bool, robot: Robot) -> dict[str, Any]:
    """By NODE.PARAMETER."""
    settings: dict[str, Any] = {"site.mapping": slam, "coverage_planner.follow_map": not slam}
    if folder is None:
        return settings | ({"site.map_file": str(last_map_file())} if slam else {})
    if slam and robot.radius < _SMALL_ROBOT:
        settings["slam_toolbox.resolution"] = robot.defaults_for("mapper").get("resolution", _FINE_CELL)
    return settings | {
        "site.folder": str(folder.path),
        "virtual_walls.fences_file": str(folder.fences),
        "virtual_walls.autosave": True,
        "virtual_walls.resume": False,
        "coverage_planner.record_file": str(folder.covered),
        **(
            {"slam_toolbox.state_file": str(folder.mapper_state)}
            if slam
            else {"amcl.pose_file": str(folder.pose), "amcl.updated_map_file": str(folder.updated_map)}
        ),
    }


def last_map_file() -> Path:
    """Where a map that is made without a site is kept, until the next such run."""
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "robolab_ros" / "last_map.yaml"
