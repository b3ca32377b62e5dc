"""Other projects' scan matchers on our readings. Each gives a pose for every scan, and its CPU seconds."""

import importlib.util
import math
import resource
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from robolab_ros.core.geometry.pose import Pose

_TENTH = (
    1e11  # of a second, as carmen2rawlog 2.5 reads stamps: it divides by a million where it should multiply
)
# The values of MRPT's own demonstration of icp-slam, without its displays.
ICP_SLAM = {
    "ICP": "maxIterations=80 minAbsStep_trans=1e-6 minAbsStep_rot=1e-6 thresholdDist=0.3 thresholdAng_DEG=5 "
    "ALFA=0.8 smallestThresholdDist=0.05 onlyUniqueRobust=1 corresponding_points_decimation=5",
    "MappingApplication": "rawlog_file=run.rawlog rawlog_offset=0 logOutput_dir=out LOG_FREQUENCY=1000000 "
    "SAVE_3D_SCENE=0 SAVE_POSE_LOG=0 CAMERA_3DSCENE_FOLLOWS_ROBOT=0 SHOW_PROGRESS_3D_REAL_TIME=0 "
    "localizationLinDistance=0.2 localizationAngDistance=5 insertionLinDistance=1.2 insertionAngDistance=45 "
    "minICPgoodnessToAccept=0.4 matchAgainstTheGrid=0 pointsMap_count=1 verbosity_level=LVL_ERROR",
    "MappingApplication_pointsMap_00_insertOpts": "minDistBetweenLaserPoints=0.05 isPlanarMap=1",
}


def available():
    """By name. MRPT is Debian's mrpt-apps, and KISS-ICP is kiss-icp on PyPI."""
    peers = {"MRPT icp-slam": mrpt_icp_slam} if shutil.which("icp-slam") else {}
    return peers | ({"KISS-ICP": kiss_icp} if importlib.util.find_spec("kiss_icp") else {})


def mrpt_icp_slam(readings):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        lines = (_carmen_line(number * _TENTH, *reading[:2]) for number, reading in enumerate(readings, 1))
        (folder / "run.log").write_text("\n".join(lines) + "\n")
        sections = (f"[{title}]\n" + "\n".join(values.split()) for title, values in ICP_SLAM.items())
        (folder / "slam.ini").write_text("\n".join(sections) + "\n")
        options = {"cwd": folder, "check": True, "capture_output": True, "stdin": subprocess.DEVNULL}
        subprocess.run(["carmen2rawlog", "-i", "run.log", "-o", "run.rawlog"], **options)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(["icp-slam", "slam.ini"], **options)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        rows = np.loadtxt(folder / "out" / "log_estimated_path.txt")
    stride = len(rows) // len(readings)  # odometry and scan may each get a row
    poses = [Pose(row[1], row[2], row[-1] if len(row) == 4 else row[4]) for row in rows[stride - 1 :: stride]]
    return [readings[0][1] @ poses[0].to(pose) for pose in poses], seconds


def kiss_icp(readings):
    """It is made for 3D lidars and takes no odometry. Its voxels are set to suit rooms."""
    from kiss_icp.config import KISSConfig
    from kiss_icp.kiss_icp import KissICP

    config = KISSConfig()
    config.data.deskew, config.data.max_range, config.mapping.voxel_size = False, 30.0, 0.3
    config.registration.max_num_threads = 1
    clouds = [np.pad(reading[0].beams().points, ((0, 0), (0, 1))) for reading in readings]
    odometry, poses, start = KissICP(config), [], time.process_time()
    for cloud in clouds:
        odometry.register_frame(cloud, np.empty(0))
        (xx, _, _, x), (yx, _, _, y) = odometry.last_pose[:2]
        poses.append(readings[0][1] @ Pose(x, y, math.atan2(yx, xx)))
    return poses, time.process_time() - start


def _carmen_line(stamp, scan, odometry):
    """MRPT centres the sweep on the laser's axis, so the laser is turned to the middle beam."""
    first, last = scan.angles[[0, -1]]
    laser, reach = odometry @ scan.mount.pose @ Pose(yaw=(first + last) / 2), min(scan.range_max, 80.0)
    ranges = np.where((scan.ranges > 0) & (scan.ranges < reach), scan.ranges, reach + 1).round(3)
    sweep = [0, first, last - first, scan.angle_increment, reach, 0.01, 0, len(ranges), *ranges, 0]
    return " ".join(map(str, ["ROBOTLASER1", *sweep, *laser, *odometry, 0, 0, 0, 0, 0, stamp, "host", stamp]))
