import math

import numpy as np
import pytest
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped, Twist, TwistStamped
from nav_msgs.msg import Path
from std_msgs.msg import Bool
from std_srvs.srv import Trigger

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.core.scan import Scan
from robolab_ros.nodes.driver import DriverNode
from robolab_ros.ros.driving.velocity import from_command
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_to_markers
from robolab_ros.ros.qos import LATCHED, SENSOR


class Rig:
    """A driver on a robot that stands in a round room, whatever it is told."""

    def __init__(self, bench, kind=Twist, **parameters):
        self.bench = bench
        self.localized = None  # what a localizer says at every scan, if there is one
        self.commands = bench.listen(kind, "cmd_vel")
        self.statuses = bench.listen(GoalStatus, "goal_status", LATCHED)
        self.node = bench.start(DriverNode, **parameters)
        bench.send_tf({("base_link", "laser"): Pose()}, static=True)
        self.run(0.1)

    def run(self, seconds, scans=True, tf=True, reading=3.0):
        for _ in range(round(seconds / 0.05)):
            self.bench.wait(0.05)
            if scans:  # before its transform, and best effort
                scan = Scan(np.full(90, reading), 0.0, math.tau / 90, 0.05, 5.0)
                self.bench.publish("scan", convert.to_scan(scan, self.bench.header("laser")), SENSOR)
            if self.localized is not None:
                self.bench.publish("localized", Bool(data=self.localized), LATCHED)
            if tf:
                self.bench.send_tf({("odom", "base_link"): Pose(), ("map", "odom"): Pose(yaw=math.pi)})
        return from_command(self.commands[-1]) if self.commands else STOP

    def go(self, x=2.0, frame="odom"):
        self.bench.publish(
            "goal_pose", PoseStamped(header=self.bench.header(frame), pose=convert.to_pose(Pose(x)))
        )
        return self.run(0.6)


@pytest.mark.parametrize("kind", [Twist, TwistStamped])
def test_it_matches_the_base_and_is_silent_until_it_has_a_goal(bench, kind):
    rig = Rig(bench, kind)
    assert not rig.commands
    assert rig.go().forward > 0.25
    assert rig.statuses[-1].status == GoalStatus.STATUS_EXECUTING


@pytest.mark.parametrize(("frame", "ahead"), [("map", -2.0), ("laser", 2.0)])
def test_a_goal_in_another_frame_is_transformed(bench, frame, ahead):
    rig = Rig(bench)
    assert rig.go(ahead, frame).forward > 0.25
    assert abs(rig.go(-ahead, frame).turn) > 1


@pytest.mark.parametrize(
    ("fault", "cause"),
    [({"scans": False}, "scan"), ({"tf": False}, "transform"), ({"reading": math.nan}, "refused")],
)
def test_it_stops_within_half_a_second_says_why_and_carries_on(bench, fault, cause):
    rig = Rig(bench)
    rig.go()
    assert rig.run(0.5, **fault) == STOP
    assert cause in bench.said(rig.node)
    assert rig.run(0.6).forward > 0.25


def test_it_carries_on_after_time_jumps_back(bench):
    rig = Rig(bench)
    rig.go()
    bench.jump(5.0)
    assert from_command(rig.commands[-1]) == STOP
    assert rig.run(0.7).forward > 0.25


def test_cancel_and_an_empty_plan_stop_it(bench):
    rig = Rig(bench)
    rig.go()
    assert bench.call(Trigger, "cancel").success
    assert (rig.run(0.1), rig.statuses[-1].status) == (STOP, GoalStatus.STATUS_CANCELED)
    assert rig.go().forward > 0
    bench.publish("plan", Path())
    assert (rig.run(0.5), rig.statuses[-1].status) == (STOP, GoalStatus.STATUS_ABORTED)


def test_cancel_drops_a_goal_that_still_waits_for_its_frame(bench):
    rig = Rig(bench)
    bench.publish("goal_pose", PoseStamped(header=bench.header("dock"), pose=convert.to_pose(Pose(2.0))))
    bench.call(Trigger, "cancel")
    bench.send_tf({("odom", "dock"): Pose()}, static=True)
    rig.run(0.5)
    assert not any(from_command(command).forward for command in rig.commands)


def test_a_goal_with_nan_leaves_the_old_one(bench):
    rig = Rig(bench)
    rig.go()
    assert rig.go(math.nan).forward > 0.25
    assert "goal_pose refused" in bench.said(rig.node)


def test_it_says_when_it_is_inside_a_keepout(bench):
    rig = Rig(bench)
    rug = Fences(keepout={"rug": [[-1, -1], [1, -1], [1, 1], [-1, 1]]})
    bench.publish("fences", fences_to_markers(rug, bench.header("map")), LATCHED)
    assert rig.run(1.1) == STOP
    assert "beyond a fence" in bench.said(rig.node)


def test_a_lost_robot_drives_on_a_little_then_waits_until_it_is_found(bench):
    rig = Rig(bench, lost_distance=0.3)
    rig.localized = False
    assert rig.go(-2.0, "map") == STOP  # it has never known where the route lies
    rig.localized = True
    assert rig.run(0.6).forward > 0.25
    rig.localized = False
    assert rig.run(0.3).forward > 0.25
    assert rig.run(1.3) == STOP
    assert "not localized" in bench.said(rig.node)
    rig.localized = True
    assert rig.run(0.6).forward > 0.25


@pytest.mark.parametrize(("before", "drives_on"), [(True, True), (None, False)], ids=["found", "never found"])
def test_a_lost_robot_stops_before_it_could_reach_a_fence(bench, before, drives_on):
    rig = Rig(bench)
    rope = Fences(walls={"rope": [[0.5, -1], [0.5, 1]]})  # behind the robot, 0.33 m from its body
    bench.publish("fences", fences_to_markers(rope, bench.header("map")), LATCHED)
    rig.localized = before
    assert rig.go().forward > 0.25
    rig.localized = False
    assert (rig.run(0.3).forward > 0.25) == drives_on
    assert rig.run(0.8) == STOP


def test_a_lost_robot_does_not_claim_to_have_arrived(bench):
    rig = Rig(bench)
    rig.localized = False
    rig.run(0.1)
    goal = PoseStamped(header=bench.header("map"), pose=convert.to_pose(Pose(yaw=math.pi)))
    bench.publish("goal_pose", goal)
    assert (rig.run(0.5), rig.statuses[-1].status) == (STOP, GoalStatus.STATUS_EXECUTING)
    rig.localized = True
    assert (rig.run(0.3), rig.statuses[-1].status) == (STOP, GoalStatus.STATUS_SUCCEEDED)


def test_being_lost_holds_neither_a_job_in_odom_nor_after_the_localizer_has_gone(bench):
    rig = Rig(bench, lost_distance=0.0)
    rig.localized = False
    assert rig.go().forward > 0.25
    assert rig.go(-2.0, "map") == STOP
    rig.localized = None
    assert rig.run(2.7).forward > 0.25


def test_a_front_scan_that_is_older_than_the_rear_one_still_counts(bench):
    rig = Rig(bench)
    bench.send_tf({("base_link", "front"): Pose(), ("base_link", "rear"): Pose(yaw=math.pi)}, static=True)
    rig.node.drive_on_heading(2.0, 0.3)
    for _ in range(12):
        rig.run(0.05, scans=False)
        for frame, reading, age in [("rear", 3.0, 0.0), ("front", 0.182, 0.04)]:
            header = bench.header(frame)
            header.stamp = convert.to_stamp(convert.seconds(header.stamp) - age)
            scan = Scan(np.full(45, reading), -1.5, 3 / 44, 0.05, 5.0)
            bench.publish("scan", convert.to_scan(scan, header), SENSOR)
    assert "obstacle" in rig.node.driver.reason


@pytest.mark.parametrize(("pose", "signs"), [(Pose(-0.3), [-1, 0]), (Pose(yaw=-1.0), [0, -1])])
def test_a_plan_of_one_pose_in_the_base_frame_backs_up_or_spins(bench, pose, signs):
    rig = Rig(bench)
    header = bench.header("base_link")
    bench.publish("plan", Path(header=header, poses=[PoseStamped(header=header, pose=convert.to_pose(pose))]))
    assert np.sign(rig.run(0.3)).tolist() == signs


@pytest.mark.parametrize(("deviation", "qualified"), [(0.05, False), (0.4, True)])
def test_an_arrival_that_no_scan_confirms_says_so(bench, deviation, qualified):
    rig, estimate = Rig(bench), PoseWithCovarianceStamped()
    estimate.pose.covariance[0] = deviation**2
    bench.publish("amcl_pose", estimate)
    goal = PoseStamped(header=bench.header("map"), pose=convert.to_pose(Pose(yaw=math.pi)))
    bench.publish("goal_pose", goal)
    rig.run(1.0)
    assert rig.statuses[-1].status == GoalStatus.STATUS_SUCCEEDED
    assert ("rests on odometry" in rig.node.jobs.status.outcome.reason) == qualified
