"""Judges a run by the truth, and writes its result, true track, picture and bag. It steers nothing."""

import re
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist
from nav_msgs import msg as nav
from sensor_msgs.msg import JointState
from std_msgs.msg import String, UInt32
from visualization_msgs.msg import MarkerArray

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.world import TOUCHING
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.output import check_outputs, write_json
from robolab_ros.formats.scenarios import load_scenario
from robolab_ros.formats.trajectories import save_trajectory
from robolab_ros.formats.worlds import load_world
from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Verdict, rule_class
from robolab_ros.referee.run import Run, Track
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.sensors import SENSOR_MESSAGES
from robolab_ros.ros.tf import TFMessage

OUTPUTS = ("result.json", "truth.tum", "report.png")
_HELD = re.compile("stopped: [^;]*")  # in the driver's diagnostics
_ODOMETRY_EVERY = 4  # steps; its track is only drawn


@dataclass(frozen=True)
class RefereeParameters(Parameters):
    scenario: str = parameter("gauntlet", "Scenario whose rule applies, by name or file", fixed=True)
    world: str = parameter("gauntlet", "World, by name or file", fixed=True)
    goal: tuple[float, ...] = parameter((), "The goal's x and y, if there is one", "m", fixed=True)
    map: str = parameter("", "Map file that the robot was given", fixed=True)
    fences: str = parameter("", "Fence file that the robot must keep to", fixed=True)
    options: str = parameter("{}", "The scenario's options, as YAML", fixed=True)
    plugins: str = parameter("{}", "The user's own classes and nodes in this run, as YAML", fixed=True)
    seed: int = parameter(0, "Seed of the run", "", 0, fixed=True)
    time_limit: float = parameter(120.0, "Simulated time that the run may take", "s", 0.1)
    out: str = parameter("runs/run", "Folder for the results", fixed=True)
    bag: bool = parameter(True, "Record a bag", fixed=True)
    picture: bool = parameter(True, "Draw report.png")
    keep_going: bool = parameter(False, "Give no verdict until the run is interrupted")


class RefereeNode(BaseNode):
    executable = "referee"
    urgent = False
    settings = Declared(RefereeParameters)
    reason_to_stop = "interrupted"  # for result.json, if the run is ended before a verdict

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        settings, out = self.settings, Path(self.settings.out)
        scenario = load_scenario(settings.scenario)
        rule = rule_class(scenario.rule)
        check_outputs([out / name for name in OUTPUTS], [])
        self.run = Run(
            scenario.name,
            load_world(settings.world),
            self.robot,
            load_fences(settings.fences) if settings.fences else Fences(),
            settings.goal,
            settings.map,
            {**scenario.options, **yaml.safe_load(settings.options)},
            settings.seed,
            out,
        )
        self._started = time.monotonic()
        self._recorder = Recorder(self, out / "bag" if settings.bag else None)
        self._watch()
        self.periodic_tasks.append(lambda: self.health.values.update(distance=round(self.run.distance, 2)))
        self.rule = rule(self.run, self._recorder)

    def on_stop(self) -> None:
        self._finish(Verdict(False, self.reason_to_stop))

    def _watch(self) -> None:
        run, watch = self.run, self._recorder.watch
        watch(nav.Odometry, "ground_truth", self._on_truth)
        watch(UInt32, "contacts", lambda message: setattr(run, "contacts", message.data), latched=True)
        watch(String, "state", lambda message: setattr(run, "state", message.data), latched=True)
        watch(
            GoalStatus,
            "goal_status",
            lambda message: setattr(run, "goal_status", message.status),
            latched=True,
        )
        watch(
            DiagnosticArray, "diagnostics", lambda m: run.health.update({s.name: s.message for s in m.status})
        )
        watch(nav.Odometry, "odom")
        watch(PoseWithCovarianceStamped, "amcl_pose", lambda message: self._extend(run.estimate, message))
        if not self.settings.bag:
            return
        watch(TFMessage, "/tf")
        watch(TFMessage, "/tf_static", latched=True)
        watch(JointState, "joint_states")
        watch(Twist, "cmd_vel")
        watch(PoseStamped, "goal_pose")
        watch(nav.Path, "plan")
        watch(MarkerArray, "fences", latched=True)
        if self.settings.map:  # a map that is being built would fill the bag
            watch(nav.OccupancyGrid, "map", latched=True)
        for sensor in self.robot.sensors:
            if sensor.type == "lidar":  # the simulator reads a sensor only while someone listens
                watch(SENSOR_MESSAGES[sensor.type].kind, sensor.topic)

    def _extend(self, track: Track, message: Any) -> None:
        track.add(
            self.run.time_of(convert.seconds(message.header.stamp)), convert.from_pose(message.pose.pose)
        )

    def _on_truth(self, message: nav.Odometry) -> None:
        if self.finished:
            return
        if not self.run.truth:
            self._started = time.monotonic()
        twist = message.twist.twist
        pose = convert.from_pose(message.pose.pose)
        self.run.record(
            convert.seconds(message.header.stamp), pose, Velocity(twist.linear.x, twist.angular.z)
        )
        if len(self.run.truth) % _ODOMETRY_EVERY == 0 and (odometry := self._recorder.last("odom")):
            self._extend(self.run.odometry, odometry)
        verdict = self._verdict()
        if verdict and not self.settings.keep_going:
            self._finish(verdict)

    def _verdict(self) -> Verdict | None:
        run = self.run
        if run.contacts:
            what = "a walker" if min(run.walker_gaps(), default=1.0) < 2 * TOUCHING else "something"
            return Verdict(False, f"touched {what} at ({run.pose.x:.2f}, {run.pose.y:.2f})")
        if run.fence_gap < TOUCHING:
            return Verdict(False, f"touched a fence at ({run.pose.x:.2f}, {run.pose.y:.2f})")
        out_of_time = run.time >= self.settings.time_limit - 1e-6
        verdict = self.rule.verdict() or (self.rule.at_time_limit() if out_of_time else None)
        if verdict and not verdict.success and (held := _HELD.search(run.health.get("driver", ""))):
            return Verdict(False, f"{verdict.reason}; the driver {held[0]}")
        return verdict

    def _finish(self, verdict: Verdict) -> None:
        if self.finished:
            return
        self.finished = True
        run = self.run
        result = {
            "success": bool(verdict.success),
            "reason": verdict.reason,
            "sim_time": round(run.time, 3),
            "wall_time": round(time.monotonic() - self._started, 3),
            "distance": round(run.distance, 3),
            "contacts": run.contacts,
            "scenario": run.scenario,
            "robot": run.robot.name,
            "seed": run.seed,
            "plugins": yaml.safe_load(self.settings.plugins),
            "version": 1,
            **self.rule.figures(),
        }
        self._recorder.close()
        poses = (Pose(*row) for row in run.truth.poses)
        save_trajectory(zip(run.truth.times, poses, strict=True), run.out / "truth.tum")
        if self.settings.picture:
            from robolab_ros.drawing.report import save_report  # Matplotlib is slow to import

            save_report(self.rule, verdict, run.out / "report.png")
        write_json(run.out / "result.json", result, indent=2)
        self.get_logger().info(
            f"{'success' if verdict.success else 'failure'}: {verdict.reason}; see {run.out}"
        )


main = RefereeNode.main
