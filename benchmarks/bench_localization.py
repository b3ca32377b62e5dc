"""One update of the particle filter, beside a plain NumPy filter and MRPT's pf-localization."""

import itertools
import math
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy import ndimage

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.parameters import LocalizerParameters

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.localizing import ROOMS, draw, roam, sense

WALLS, START, BEAMS, REACH = 3 * ROOMS, Pose(15, 6, 0.5), 60, 30.0
MRPT_SETTINGS = """
[PF_options]
PF_algorithm=0
resamplingMethod=3
adaptiveSampleSize=0
BETA=0.5
sampleSize=1
[DummyOdometryParams]
minStdXY=0.03
minStdPHI=2
[LocalizationExperiment]
map_file=map.simplemap
rawlog_file={steps}.rawlog
logOutput_dir=out
3DSceneFrequency=-1
SAVE_STATS_ONLY=true
SHOW_PROGRESS_3D_REAL_TIME=false
experimentRepetitions=1
particles_count={particles}
init_PDF_mode=1
init_PDF_min_x=14.8
init_PDF_max_x=15.2
init_PDF_min_y=5.8
init_PDF_max_y=6.2
init_PDF_min_phi_deg=20
init_PDF_max_phi_deg=40
[MetricMap]
occupancyGrid_count=1
[MetricMap_occupancyGrid_00_creationOpts]
resolution=0.05
[MetricMap_occupancyGrid_00_likelihoodOpts]
likelihoodMethod=4
LF_decimation=3
LF_stdHit=0.2
"""


class PlainFilter:
    """The textbook's likelihood-field filter, vectorised over particles and beams."""

    def __init__(self, grid, count, rng):
        distances = ndimage.distance_transform_edt(~grid.occupied) * grid.resolution
        self.table = np.log(np.exp(-0.5 * (distances / 0.1) ** 2) + 0.025)
        self.grid, self.rng, self.odometry = grid, rng, Pose()
        self.particles = START + rng.normal(0, 0.1, (count, 3))

    def update(self, scan, odometry):
        step, self.odometry = self.odometry.to(odometry), odometry
        x, y, yaw = self.particles.T
        dx, dy, turn = (step + self.rng.normal(0, 0.03, self.particles.shape)).T
        x += np.cos(yaw) * dx - np.sin(yaw) * dy
        y += np.sin(yaw) * dx + np.cos(yaw) * dy
        yaw += turn
        px, py = scan.beams().points[:: len(scan.ranges) // BEAMS].T
        cos, sin, grid = np.cos(yaw)[:, None], np.sin(yaw)[:, None], self.grid
        columns = (((x - grid.origin.x)[:, None] + cos * px - sin * py) / grid.resolution).astype(int)
        rows = (((y - grid.origin.y)[:, None] + sin * px + cos * py) / grid.resolution).astype(int)
        height, width = self.table.shape
        scores = self.table[rows.clip(0, height - 1), columns.clip(0, width - 1)].sum(axis=1) / 4
        total = np.cumsum(np.exp(scores - scores.max()))
        picks = (np.arange(len(x)) + self.rng.random()) / len(x) * total[-1]
        self.particles = self.particles[np.searchsorted(total, picks)]


def update_seconds(localizer, drive, repeats):
    steps = iter(drive)
    return cpu_seconds(lambda: localizer.update(*next(steps)), repeats)


def mrpt_seconds(path, particles, steps):
    """CPU time per scan: a long run less a short one, so that loading does not count."""
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def run(*command):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])

        def write_log(poses):
            lines = []
            for stamp, pose in enumerate(poses, 1):
                ranges = sense(WALLS, pose @ Pose(yaw=-math.pi / 2), rng, reach=REACH).ranges[:180]
                lines.append(" ".join(map(str, ["FLASER 180", *ranges, *pose, *pose, stamp, "host", stamp])))
            (folder / "scans.log").write_text("\n".join(lines) + "\n")

        write_log([pose @ Pose(yaw=turn) for pose in path[::20] for turn in (0, math.pi)])
        run("carmen2simplemap", "-i", "scans.log", "-o", "map.simplemap")
        times = []
        for count in (5, 5 + steps):
            write_log(path[:count])
            run("carmen2rawlog", "-i", "scans.log", "-o", f"{count}.rawlog")
            (folder / "pf.ini").write_text(MRPT_SETTINGS.format(steps=count, particles=particles))
            times.append(run("pf-localization", "pf.ini"))
    return (times[1] - times[0]) / steps


def rows():
    rng, grid = np.random.default_rng(0), draw(WALLS)
    path = list(itertools.islice(roam(WALLS, START, rng, 99), 205))
    drive = [(sense(WALLS, pose, rng, reach=REACH), odometry) for pose, odometry in path]
    if not shutil.which("pf-localization"):
        print("MRPT's pf-localization (Debian: mrpt-apps) is not installed: NumPy only.", file=sys.stderr)
    for count in (500, 2_000, 20_000, 200_000):
        repeats = min(max(400_000 // count, 5), 200)
        parameters = LocalizerParameters(min_particles=count, max_particles=count, update_min_d=0)
        localizer = Localizer(grid, parameters, rng)
        localizer.set_pose(START)
        ours = (
            "localizer update",
            f"{count:,} particles x {BEAMS} beams",
            update_seconds(localizer, drive, repeats),
        )
        yield Row(*ours, "plain NumPy filter", update_seconds(PlainFilter(grid, count, rng), drive, repeats))
        if shutil.which("pf-localization") and count in (2_000, 20_000):
            yield Row(*ours, "MRPT pf-localization", mrpt_seconds([pose for pose, _ in path], count, repeats))


if __name__ == "__main__":
    print_table(rows())
