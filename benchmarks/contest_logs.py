"""Our mapper and localizer beside slam_toolbox and Nav2's AMCL, on recordings.

    python benchmarks/contest_logs.py slam|localize intel|fr079|ring [ours] [stock] [finer]

Ours is the whole `robolab map` or `robolab localize`. A peer is sent each scan as soon as it rests.
SLAM_TOOLBOX and AMCL name other commands than `ros2 run`; SLAM_PARAMS and NAV2_PARAMS other stock files.
slam_toolbox must put each node's heading into its graph's markers. docs/comparison.md has the results.
"""

import os
import shlex
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
import yaml
from geometry_msgs.msg import PoseWithCovarianceStamped
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan
from visualization_msgs.msg import Marker, MarkerArray

import _common
import _nav2
from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.recordings import open_recording
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfPublisher
from robolab_ros.soak.external_command import ExternalCommand
from score_localization import STARTS

RECORDINGS = {"intel": "logs/intel.clf.gz", "fr079": "logs/fr079.clf.gz", "ring": "bags/ros2_turtlebot3_ring"}
RING_END = -0.14, -0.29  # m from its start, by matching the last scan to an early one
FINER = {
    "slam": {"minimum_travel_distance": 0.2, "minimum_travel_heading": 0.2, "minimum_time_interval": 0.1},
    "localize": {"update_min_d": 0.1, "update_min_a": 0.1, "max_beams": 180},
}
GRAPH_PERIOD = 5.0  # s


class Peer:
    """A lifecycle node in another process, and the robot that it listens to."""

    def __init__(self, graph, command, name, pose_topic):
        self.graph, self.command, self.node = graph, command, graph.add(BaseNode)
        self.poses = {}  # by stamp (ns), in the order in which they came
        self._tf, self._scans = TfPublisher(self.node), self.node.publisher(LaserScan, "scan")
        self.node.subscribe(PoseWithCovarianceStamped, pose_topic, self._on_pose)
        client = self.node.create_client(ChangeState, f"{name}/change_state")
        self.until(client.service_is_ready)
        for step in (Transition.TRANSITION_CONFIGURE, Transition.TRANSITION_ACTIVATE):
            self.wait(1.0)
            self.until(client.call_async(ChangeState.Request(transition=Transition(id=step))).done)

    def until(self, condition):
        while not condition():
            self.command.check()
            self.graph.serve(0.0005)

    def wait(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end and not self.command.is_busy())

    def play(self, readings):
        """The stamps (ns) under which they were sent, which rise although a log's may not."""
        self._tf.send_static({("base_footprint", "laser"): readings[0][0].mount})
        self.wait(4.0)
        stamps, last = [], 0.0
        for scan, odometry in readings:
            last = max(last + 0.001, scan.stamp)
            header = self.node.header("laser", convert.to_stamp(last))
            self._tf.send(header.stamp, {("odom", "base_footprint"): odometry})
            self.wait(0.0005)
            self._scans.publish(convert.to_scan(replace(scan, range_max=min(scan.range_max, 80.0)), header))
            self.wait(0.0005)
            stamps.append(convert.nanoseconds(header.stamp))
        self.wait(1.0)
        return stamps

    def costs(self):
        """CPU seconds, and the peak of resident megabytes."""
        texts = [Path(f"/proc/{child.pid}/status").read_text() for child in psutil.Process().children(True)]
        return self.command.cpu_time(), max(int(text.split("VmHWM:")[1].split()[0]) for text in texts) / 1024

    def _on_pose(self, message):
        self.poses[convert.nanoseconds(message.header.stamp)] = convert.from_pose(message.pose.pose)


@contextmanager
def started(command, name, pose_topic, parameters, folder):
    (folder / "params.yaml").write_text(yaml.safe_dump({name: {"ros__parameters": parameters}}))
    words = [*shlex.split(command), "--ros-args", "--params-file", str(folder / "params.yaml")]
    log = Path("runs", f"{name}.log")
    with private_domain(), ExternalCommand(words, log) as process, Graph(in_step=False) as graph:
        yield Peer(graph, process, name, pose_topic)


def at_every_scan(readings, stamps, poses):
    """Odometry carries the last pose on, as it does on a robot."""
    offset, track = Pose(), []
    for (scan, odometry), stamp in zip(readings, stamps, strict=True):
        offset = poses[stamp] @ odometry.inverse() if stamp in poses else offset
        track.append((scan.stamp, offset @ odometry))
    return track


def slam_toolbox(readings, changes, folder):
    stock = _nav2.stock_file("SLAM_PARAMS", "slam_toolbox", "config/mapper_params_offline.yaml")
    parameters = yaml.safe_load(stock)["slam_toolbox"]["ros__parameters"] | changes
    parameters |= {"transform_publish_period": 0.0, "enable_interactive_mode": False, "use_map_saver": False}
    parameters |= {"map_update_interval": GRAPH_PERIOD, "tf_buffer_duration": 30.0}
    command = os.environ.get("SLAM_TOOLBOX", "ros2 run slam_toolbox sync_slam_toolbox_node")
    with started(command, "slam_toolbox", "pose", parameters, folder) as peer:
        stamps, graphs = peer.play(readings), []
        costs = peer.costs()  # with nobody to listen, it has drawn no map
        peer.node.subscribe(MarkerArray, "slam_toolbox/graph_visualization", graphs.append)
        peer.until(lambda: graphs)
    nodes = [convert.from_pose(marker.pose) for marker in graphs[0].markers if marker.type == Marker.SPHERE]
    return at_every_scan(readings, stamps, dict(zip(peer.poses, nodes, strict=True))), *costs


def amcl(readings, changes, folder, map_file, start):
    parameters = _nav2.stock_parameters()["amcl"]["ros__parameters"] | changes
    parameters |= {
        "set_initial_pose": True,
        "initial_pose": {k: float(v) for k, v in start._asdict().items()},
    }
    with started(
        os.environ.get("AMCL", "ros2 run nav2_amcl amcl"), "amcl", "amcl_pose", parameters, folder
    ) as peer:
        grid = convert.to_grid(load_map(map_file), peer.node.header("map"))
        peer.node.publisher(OccupancyGrid, "map", LATCHED).publish(grid)
        return at_every_scan(readings, peer.play(readings), peer.poses), *peer.costs()


def ours(folder, *arguments):
    command = [sys.executable, "-m", "robolab_ros", *map(str, arguments), folder / "ours.tum"]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    if status:
        sys.exit("robolab failed")
    return load_trajectory(folder / "ours.tum"), usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def error(job, name, track, folder):
    if name == "ring":
        return f"ends {track[0][1].to(track[-1][1]).distance_to(Pose(*RING_END)):.2f} m off"
    _common.use_judges()
    import trajectory

    save_trajectory(track, folder / "track.tum")
    reference = _common.data_folder() / "logs" / f"{name}.{'relations' if job == 'slam' else 'reference.tum'}"
    score = trajectory.score(str(folder / "track.tum"), str(reference))
    return ", ".join(f"{key} {np.round(value, 3)}" for key, value in score.items())


def main(job, name, *sides):
    recording = _common.data_folder() / RECORDINGS[name]
    first, start = STARTS[name] if job == "localize" else (0, Pose())
    map_file = recording.with_name(f"{name}.yaml")
    for side in sides or ("ours", "stock", "finer"):  # ours first: a child's peak memory starts at this one's
        with tempfile.TemporaryDirectory() as temporary:
            folder, changes = Path(temporary), FINER[job] if side == "finer" else {}
            if side == "ours" and job == "slam":
                result = ours(
                    folder, "map", recording, "--slam", "--out", folder / "map.yaml", "--trajectory"
                )
            elif side == "ours":
                place = "--map", map_file, "--first", first, "--initial-pose", *start
                result = ours(folder, "localize", recording, *place, "--out")
            elif job == "slam":
                result = slam_toolbox(list(open_recording(recording)), changes, folder)
            else:
                result = amcl(list(open_recording(recording))[first:], changes, folder, map_file, start)
            track, seconds, memory = result
            print(f"{name}, {side}: {error(job, name, track, folder)}; {seconds:.1f} s; {memory:.0f} MB")


if __name__ == "__main__":
    main(*sys.argv[1:])
