"""The localizer's accuracy: `score_localization.py [PART ...]`; the parts are at the end of the file."""

import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from scipy import ndimage

import _common
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, nearest_on_segments
from robolab_ros.core.localization.localizer import Localizer
from robolab_ros.core.localization.methods import make_localizer
from robolab_ros.core.localization.parameters import LocalizerParameters
from robolab_ros.core.mapping.occupancy import OccupancyMap
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.recordings import open_recording
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support import localizing
from support.indoors import random_flat
from support.rooms import box

STARTS = {"intel": (169, Pose(0.6, -0.032, -0.355)), "fr079": (1, Pose(0.041, 0, 0))}
TRAVEL, NEAR, TRIALS = 15.0, 0.5, 20  # m, m


class Log:
    def __init__(self, name):
        self.name, self.stem = name, _common.data_folder() / "logs" / name
        self.readings = list(open_recording(f"{self.stem}.clf.gz"))
        self.grid = load_map(f"{self.stem}.yaml")
        numbers = {f"{scan.stamp:.6f}": number for number, (scan, _) in enumerate(self.readings)}
        reference = load_trajectory(f"{self.stem}.reference.tum")
        self.truth = dict(sorted((numbers[f"{stamp:.6f}"], pose) for stamp, pose in reference))
        self.starts = [list(self.truth)[int(i)] for i in np.linspace(0, 0.9 * len(self.truth), TRIALS)]

    def localizer(self, seed):
        return Localizer(self.grid, LocalizerParameters(), np.random.default_rng(seed))

    def drive(self, localizer, first, distance, shift=Pose()):
        """At each reference pose: the travel, the error, and whether the localizer is sure."""
        rows, travel, last = [], 0.0, self.truth[first]
        flagged = False
        for number in range(first, len(self.readings)):
            scan, odometry = self.readings[number]
            pose = localizer.update(scan, shift @ odometry)
            flagged |= not localizer.localized
            if number in self.truth:
                travel, last = travel + last.distance_to(self.truth[number]), self.truth[number]
                rows.append((travel, pose.distance_to(last), localizer.localized))
                if travel >= distance:
                    break
        return np.array(rows), flagged, odometry


def tracking(log, **parameters):
    _common.use_judges()
    import trajectory

    first, start = STARTS[log.name]
    localizer, track, unsure = (
        make_localizer(log.grid, LocalizerParameters(**parameters), np.random.default_rng(0)),
        [],
        0,
    )
    localizer.set_pose(start)
    for scan, odometry in log.readings[first:]:
        track.append((scan.stamp, localizer.update(scan, odometry)))
        unsure += not localizer.localized
    with tempfile.TemporaryDirectory() as folder:
        save_trajectory(track, f"{folder}/track.tum")
        score = trajectory.score(f"{folder}/track.tum", f"{log.stem}.reference.tum")
    return f"RMSE {score['rmse_m']:.3f} m, worst {score['max_m']:.2f} m, {unsure} scans not localized"


def other_scans(log, alternate=False):
    """The map is drawn from the first half of the reference poses, or every other; the rest are scored."""
    numbers, evidence = list(log.truth), OccupancyMap()
    half = len(numbers) // 2
    drawn, scored = (numbers[::2], numbers[1::2]) if alternate else (numbers[:half], numbers[half:])
    for number in drawn:
        evidence.add_scan(log.readings[number][0].beams(), log.truth[number])
    grid = evidence.grid()
    localizer = Localizer(grid, LocalizerParameters(), np.random.default_rng(0))
    localizer.set_pose(log.truth[scored[0]])
    _, errors, sure = log.drive(localizer, scored[0], np.inf)[0][:: 2 if alternate else 1].T
    median, rms, wrongly = np.median(errors), np.sqrt(np.mean(errors**2)), np.mean((errors > NEAR) * sure)
    return (
        f"median {median:.3f} m, RMSE {rms:.2f} m, {np.mean(errors < NEAR):.0%} within {NEAR} m, "
        f"localized {sure.mean():.0%}, wrongly {wrongly:.1%}"
    )


def no_initial_pose(log):
    return summary(
        [log.drive(log.localizer(seed), first, TRAVEL)[0] for seed, first in enumerate(log.starts)]
    )


def carried(log):
    trials, flags = [], 0
    for seed, first in enumerate(log.starts):
        localizer, landing = log.localizer(seed), log.starts[(seed + 7) % TRIALS]
        localizer.set_pose(log.truth[first])
        odometry = log.drive(localizer, first, 2.0)[2]
        shift = odometry @ log.readings[landing].odometry.inverse()
        rows, flagged, _ = log.drive(localizer, landing, TRAVEL, shift)
        trials.append(rows)
        flags += flagged
    return f"{flags} flagged, {summary(trials)}"


def wrong_start(log):
    trials = []
    for seed, first in enumerate(log.starts):
        localizer = log.localizer(seed)
        localizer.set_pose(log.truth[log.starts[(seed + 7) % TRIALS]])
        trials.append(log.drive(localizer, first, TRAVEL)[0])
    return summary(trials)


def summary(trials):
    found = [rows for rows in trials if rows[-1, 1] < NEAR]
    needed = [rows[rows[:, 1] >= NEAR, 0].max(initial=0) for rows in found] or [np.nan]
    wrong = sum(((rows[:, 1] >= NEAR) & (rows[:, 2] > 0))[rows[:, 0] > 1].any() for rows in trials)
    return (
        f"{len(found)} of {len(trials)} within {NEAR} m (after {np.median(needed):.1f} m, at most "
        f"{max(needed):.1f}); {sum(rows[-1, 2] for rows in found):.0f} sure; {wrong} ever wrongly sure"
    )


def simulated(boxes, dropout, known, trials=10):
    """A Neato's lidar in random flats of six bare, similar rooms, among boxes that the map lacks."""
    results = []
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        walls = edges(random_flat(rng)[0])
        localizer = Localizer(localizing.draw(walls, yaw=seed), LocalizerParameters(), rng)
        world = localizing.furnished(walls, rng, boxes)
        last, rows, travel = localizing.open_spot(world, rng), [], 0.0
        if known:
            localizer.set_pose(last, odometry=Pose())
        for pose, odometry in localizing.roam(world, last, rng, TRAVEL):
            estimate = localizer.update(localizing.sense(world, pose, rng, dropout=dropout), odometry)
            travel, last = travel + last.distance_to(pose), pose
            rows.append((travel, estimate.distance_to(pose) if estimate else np.inf, localizer.localized))
        results.append(np.array(rows))
    if not known:
        return summary(results)
    _, errors, sure = np.vstack(results).T
    return (
        f"RMSE {np.sqrt(np.mean(errors**2)):.3f} m, worst {errors.max():.2f} m, localized {sure.mean():.1%}"
    )


def little_to_see(situation, seeds=range(100, 110)):
    errors, sure, inside = np.hstack([localizing.cross(situation, seed) for seed in seeds])
    return f"worst {errors.max():.2f} m, localized {sure.mean():.1%}, in the 95% ellipse {inside.mean():.0%}"


def moved_furniture(walled, trials=10):
    """A Neato on the Willow Garage map. Half of what stands free there has gone, and boxes have come.

    Most of its walls are grey, and read as unknown. `walled` makes all that borders the floor occupied.
    """
    grid, rows = load_map(_common.data_folder() / "maps/willow/willow-2010-02-18-0.10.yaml"), []
    if walled:
        grid.cells[ndimage.binary_dilation(grid.free, np.ones((3, 3))) & ~grid.free] = 100
    labels, count = ndimage.label(~grid.free, np.ones((3, 3)))
    small = np.bincount(labels.ravel()) * grid.resolution**2 < 0.3
    places = grid.centres(ndimage.binary_erosion(grid.free, iterations=8))
    for seed in range(trials):
        rng = np.random.default_rng(seed)
        start = Pose(*rng.choice(places), rng.uniform(-np.pi, np.pi))
        gone = (small & (rng.random(count + 1) < 0.5))[labels]
        solid = grid.outline(~grid.free & ~gone)
        corners = start.position + rng.uniform(-8, 8, (40, 2))
        boxes = [box(*corner, *(corner + rng.uniform(0.3, 1.2, 2))) for corner in corners]
        world = np.vstack([solid, *(b for b in boxes if nearest_on_segments(start.x, start.y, b)[0] > 0.7)])
        localizer = Localizer(grid, LocalizerParameters(), rng)
        localizer.set_pose(start, odometry=Pose())
        for pose, odometry in localizing.roam(world, start, rng, TRAVEL):
            estimate = localizer.update(localizing.sense(world, pose, rng), odometry)
            rows.append((estimate.distance_to(pose), localizer.localized, localizer.fit))
    errors, sure, fits = np.transpose(rows)
    return (
        f"RMSE {np.sqrt(np.mean(errors**2)):.3f} m, worst {errors.max():.2f} m, localized {sure.mean():.1%}, "
        f"{fits.mean():.0%} of the returns on mapped walls"
    )


if __name__ == "__main__":
    on_logs = {
        "tracking": tracking,
        "textbook": partial(tracking, method="textbook"),
        "alternate": partial(other_scans, alternate=True),
        "second_half": other_scans,
        "global": no_initial_pose,
        "carried": carried,
        "wrong": wrong_start,
    }
    wanted = sys.argv[1:] or [*on_logs, "simulated", "little", "willow"]
    for log in map(Log, STARTS if set(wanted) & set(on_logs) else ()):
        for part in filter(on_logs.get, wanted):
            print(f"{log.name}, {part}: {on_logs[part](log)}", flush=True)
    for boxes, dropout in ((0, 0.0), (20, 0.5)) if "simulated" in wanted else ():
        for known in (True, False):
            case = f"{boxes} boxes, {dropout:.0%} of beams lost, {'tracking' if known else 'global'}"
            print(f"flats, {case}: {simulated(boxes, dropout, known)}", flush=True)
    for name in ("empty_hall", "pallet_yard", "bare_corridor") if "little" in wanted else ():
        print(f"{name}: {little_to_see(getattr(localizing, name))}", flush=True)
    for walled in (True, False) if "willow" in wanted else ():
        print(f"willow, {'with its walls' if walled else 'as stored'}: {moved_furniture(walled)}", flush=True)
