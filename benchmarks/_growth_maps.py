"""The cases of `growth.py` that plan, map or localize."""

import math
import sys
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from robolab_ros.core.calibration.calibration import Calibrator
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import FREE, OCCUPIED, Grid
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.mapping.live import LiveMap
from robolab_ros.core.mapping.occupancy import MapParameters, OccupancyMap, RangeReading
from robolab_ros.core.mapping.slam import Slam, SlamParameters
from robolab_ros.core.planning.footprint_planner import FootprintPlanner
from robolab_ros.core.planning.hybrid_astar import HybridAStar
from robolab_ros.core.timing.pose_history import PoseHistory
from robolab_ros.formats.mapper_state import load_state, save_state
from robolab_ros.formats.robots import load_robot

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support import mapping as sim

CART = load_robot("cart").footprint


def rooms(count):
    """A row of rooms of 5 m, with doors of 0.8 m that only a cart in line with them gets through."""
    room = np.full((100, 100), FREE, np.int8)
    room[[0, -1]] = room[:20, -1] = room[36:, -1] = OCCUPIED
    return Grid(np.hstack([room[:: (-1) ** k] for k in range(count)]), 0.05)


def footprint_path(scale):
    """The footprint planner's build and first path"""
    grid, goal = rooms(4 * scale), (20 * scale - 2.5, 2.5, 0)
    return f"{4 * scale - 1} narrow doors", lambda: FootprintPlanner(grid, CART).plan((2.5, 2.5, 0), goal)


def hybrid_astar(scale):
    """Hybrid A* over a whole floor"""
    grid, search, length = rooms(2 * scale), HybridAStar(CART), 10 * scale
    walls, window = grid.centres(grid.occupied), (0, 0, length, 5)

    def work():
        assert len(
            search.search(walls, (2.5, 2.5, 0), (length - 2.5, 2.5), window=window, max_expansions=10**7)
        )

    return f"{5 * length} m²", work


@cache
def drive(scale):
    rng, route = np.random.default_rng(0), sim.ring(7 * scale, 4.2 * scale)
    return sim.drive(sim.corridors(route, rng), route, sim.NEATO, rng, step=0.15)


def calibration(scale):
    """Calibration"""

    def work():
        calibrator, history = Calibrator(), PoseHistory(math.inf)
        for scan, odometry, _ in drive(scale):
            history.add(scan.stamp, odometry)
            calibrator.add(scan, odometry)
        calibrator.solve(history)

    return f"{len(drive(scale)):,} scans", work


@cache
def mapped(scale):
    live = LiveMap(Slam(), OccupancyMap())
    for scan, odometry, _ in drive(scale):
        live.add(scan.beams(), odometry, scan.stamp)
        live.slam.close_loops()
    live.finish()
    return live


def stored_state(scale):
    """Saving and restoring SLAM's state"""
    live = mapped(scale)

    def work():
        with tempfile.TemporaryDirectory() as folder:
            save_state(live.state(), file := Path(folder) / "map.npz")
            LiveMap.restored(load_state(file), SlamParameters(), MapParameters())

    return f"{len(drive(scale)):,} scans", work


def resumed_slam(scale):
    """SLAM, 20 scans after a restart"""
    state = mapped(scale).state()

    def work():
        slam = Slam(SlamParameters(), state.slam)
        for scan, odometry, _ in drive(scale)[20:40]:
            slam.add(scan.beams(), odometry, scan.stamp)
            slam.close_loops()

    return f"a map of {len(drive(scale)):,} scans", work


def global_localization(scale):
    """The localizer's set-up, and 10 scans without a pose"""
    grid = rooms(10 * scale)

    def work():
        localizer = Localizer(grid, LocalizerParameters(), np.random.default_rng(0))
        for scan, odometry, _ in drive(1)[:10]:
            localizer.update(scan, odometry)

    return f"{grid.cells.size:,} cells", work


def sonar_map(scale):
    """Sonar mapping"""
    distances = np.random.default_rng(0).normal(0.6, 0.03, 1000 * scale).tolist()

    def work():
        occupancy = OccupancyMap()
        for step, distance in enumerate(distances):
            occupancy.add_range(
                RangeReading(distance, 0.4, 0.25, 2.0, True), Pose(0.01 * step, 0, math.pi / 2)
            )

    return f"{len(distances):,} echoes", work


CASES = (
    footprint_path,
    hybrid_astar,
    calibration,
    stored_state,
    resumed_slam,
    global_localization,
    sonar_map,
)
