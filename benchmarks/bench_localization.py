"""One update of the particle filter, beside the textbook filter and MRPT's pf-localization."""

import itertools
import math
import resource
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.localization.methods import make_localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.scan import Scan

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


def run(grid, drive, truth, count, **parameters):
    """The median CPU time of an update, and the RMS error."""
    chosen = LocalizerParameters(min_particles=count, max_particles=count, update_min_d=0, **parameters)
    localizer, steps, poses = make_localizer(grid, chosen, np.random.default_rng(0)), iter(drive), []
    localizer.set_pose(truth[0])
    seconds = cpu_seconds(lambda: poses.append(localizer.update(*next(steps))), len(drive) - 1)
    errors = list(map(Pose.distance_to, poses, truth))
    return seconds, f"{100 * math.sqrt(np.mean(np.square(errors))):.1f} cm"


def half_scan(pose, rng):
    ranges = sense(WALLS, pose @ Pose(yaw=-math.pi / 2), rng, reach=REACH).ranges[:180]
    return Scan(ranges, -math.pi / 2, math.pi / 180, 0.0, REACH)


def mrpt_seconds(path, particles, steps):
    """CPU time per scan: a long run less a short one, so that loading does not count."""
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def call(*command):
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            subprocess.run(command, cwd=folder, check=True, capture_output=True, timeout=120)
            return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - sum(before[:2])

        def write_log(poses):
            lines = []
            for stamp, pose in enumerate(poses, 1):
                ranges = half_scan(pose, rng).ranges
                lines.append(" ".join(map(str, ["FLASER 180", *ranges, *pose, *pose, stamp, "host", stamp])))
            (folder / "scans.log").write_text("\n".join(lines) + "\n")

        write_log([pose @ Pose(yaw=turn) for pose in path[::20] for turn in (0, math.pi)])
        call("carmen2simplemap", "-i", "scans.log", "-o", "map.simplemap")
        times = []
        for count in (5, 5 + steps):
            write_log(path[:count])
            call("carmen2rawlog", "-i", "scans.log", "-o", f"{count}.rawlog")
            (folder / "pf.ini").write_text(MRPT_SETTINGS.format(steps=count, particles=particles))
            times.append(call("pf-localization", "pf.ini"))
    return (times[1] - times[0]) / steps


def rows():
    rng, grid = np.random.default_rng(0), draw(WALLS)
    path = list(itertools.islice(roam(WALLS, START, rng, 99), 205))
    drive = [(sense(WALLS, pose, rng, reach=REACH), odometry) for pose, odometry in path]
    if not shutil.which("pf-localization"):
        print("MRPT's pf-localization (Debian: mrpt-apps) is not installed: no real peer.", file=sys.stderr)
    truth = [pose for pose, _ in path]
    halves = [(half_scan(pose, rng), pose) for pose in truth]  # what MRPT is given
    for count in (500, 2_000, 20_000):
        steps, size = min(400_000 // count, 200), f"{count:,} particles x {BEAMS} beams"
        ours, error = run(grid, drive[: steps + 1], truth, count)
        plain, plain_error = run(grid, drive[: min(steps, 40) + 1], truth, count, method="textbook")
        yield Row("localizer update", size, ours, "the textbook filter", plain, f"{error}; {plain_error}")
        if shutil.which("pf-localization") and count >= 2_000:
            peer = "MRPT pf-localization", mrpt_seconds(truth, count, steps)
            yield Row("localizer update", size, ours, *peer, f"{error}; not scored", real_peer=True)
            ours, error = run(grid, halves[: steps + 1], truth, count, refine=False)
            name = "the same on MRPT's scans, without scan matching"
            yield Row(name, size, ours, *peer, f"{error}; not scored", real_peer=True)


if __name__ == "__main__":
    print_table(rows())
