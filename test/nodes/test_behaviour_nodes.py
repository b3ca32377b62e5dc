"""What the small robots' behaviour nodes do with their inputs."""

import math

import pytest
from geometry_msgs.msg import PoseStamped, Twist
from nav_msgs.msg import Path
from sensor_msgs.msg import Range
from std_msgs.msg import String

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.nodes import node_class
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED


class Rig:
    """A standing e-puck whose readings the test chooses."""

    def __init__(self, bench, executable, **parameters):
        self.bench, self.commands = bench, bench.listen(Twist, "cmd_vel")
        self.states = bench.listen(String, "state", LATCHED)
        self.node = bench.start(node_class(executable), robot="epuck", cmd_vel_type="twist", **parameters)

    def feed(self, seconds, reading=math.inf, odometry=True):
        for _ in range(round(seconds / 0.1)):
            if odometry:
                self.bench.send_tf({("odom", "base_link"): Pose(), ("map", "odom"): Pose(1, 0, 0)})
            for sensor in self.node.robot.sensors_of("infrared") if reading else ():
                self.bench.publish(sensor.topic, Range(header=self.bench.header(sensor.frame), range=reading))
            self.bench.wait(0.1)
        return (self.commands[-1].linear.x, self.commands[-1].angular.z) if self.commands else (0, 0)


@pytest.mark.parametrize(
    "fault, complaint",
    [({"reading": None}, "has stopped"), ({"reading": math.nan}, "NaN"), ({"odometry": False}, "transform")],
)
def test_the_robot_stops_within_half_a_second_of_a_fault(bench, fault, complaint):
    rig = Rig(bench, "avoid")
    assert rig.feed(0.3)[0] > 0
    assert rig.feed(0.4, **fault) == (0, 0)
    rig.feed(1.0, **fault)
    assert complaint in bench.said(rig.node)
    assert rig.feed(0.3)[0] > 0


def test_the_pace_changes_while_it_runs(bench):
    rig = Rig(bench, "avoid")
    assert bench.set(rig.node, pace=1.0).successful
    assert rig.feed(0.3)[0] == pytest.approx(0.037)


def test_a_bug_waits_for_a_goal_and_takes_it_in_any_frame(bench):
    rig = Rig(bench, "bug2")
    assert rig.feed(0.3) == (0, 0)
    bench.publish("goal_pose", PoseStamped(header=bench.header("odom"), pose=convert.to_pose(Pose(0.5, 0))))
    assert rig.feed(0.2) == pytest.approx((0.0925, 0))
    assert [state.data for state in rig.states] == ["idle", "to_goal"]


def test_waypoints_takes_a_plan_and_an_empty_one_stops_it(bench):
    rig = Rig(bench, "waypoints")
    bench.publish("plan", convert.to_path([[1, 0], [1, 1]], bench.header("map")))
    forward, turn = rig.feed(0.3)
    assert forward == 0 < turn
    bench.publish("plan", Path())
    assert rig.feed(0.2) == (0, 0)


def test_a_robot_without_the_sensors_is_refused(bench):
    with pytest.raises(InputError, match="khepera3 has 0 sensors of type camera"):
        bench.start(node_class("colour_track"), robot="khepera3")
