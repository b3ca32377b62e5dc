"""What has no peer, at ten times its usual size beside the usual: a ratio of 0.1 is linear growth."""

import math
import sys
import tempfile
import tracemalloc
from functools import cache
from pathlib import Path

import numpy as np

from _common import Row, cpu_seconds, print_table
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
    grid, goal = rooms(4 * scale), (20 * scale - 2.5, 2.5, 0)
    return f"{4 * scale - 1} narrow doors", lambda: FootprintPlanner(grid, CART).plan((2.5, 2.5, 0), goal)


def hybrid_astar(scale):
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
    live = mapped(scale)

    def work():
        with tempfile.TemporaryDirectory() as folder:
            save_state(live.state(), file := Path(folder) / "map.npz")
            LiveMap.restored(load_state(file), SlamParameters(), MapParameters())

    return f"{len(drive(scale)):,} scans", work


def resumed_slam(scale):
    state = mapped(scale).state()

    def work():
        slam = Slam(SlamParameters(), state.slam)
        for scan, odometry, _ in drive(scale)[20:40]:
            slam.add(scan.beams(), odometry, scan.stamp)
            slam.close_loops()

    return f"a map of {len(drive(scale)):,} scans", work


def global_localization(scale):
    grid = rooms(10 * scale)

    def work():
        localizer = Localizer(grid, LocalizerParameters(), np.random.default_rng(0))
        for scan, odometry, _ in drive(1)[:10]:
            localizer.update(scan, odometry)

    return f"{grid.cells.size:,} cells", work


def sonar_map(scale):
    distances = np.random.default_rng(0).normal(0.6, 0.03, 1000 * scale).tolist()

    def work():
        occupancy = OccupancyMap()
        for step, distance in enumerate(distances):
            occupancy.add_range(
                RangeReading(distance, 0.4, 0.25, 2.0, True), Pose(0.01 * step, 0, math.pi / 2)
            )

    return f"{len(distances):,} echoes", work


def megabytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def rows():
    for name, case in (
        ("footprint planner: build and first path", footprint_path),
        ("Hybrid A* over a whole floor", hybrid_astar),
        ("calibration", calibration),
        ("SLAM's state: save, load and restore", stored_state),
        ("SLAM: 20 scans after a restart", resumed_slam),
        ("localizer: set-up and 10 scans without a pose", global_localization),
        ("sonar mapping", sonar_map),
    ):
        (usual, small), (size, large) = case(1), case(10)
        theirs, ours = cpu_seconds(small, 3), cpu_seconds(large, 1, False)
        memory = f"peak {megabytes(large):.1f} MB; {megabytes(small):.1f} MB"
        yield Row(name, size, ours, f"itself, on {usual}", theirs, memory)


if __name__ == "__main__":
    print_table(rows())
