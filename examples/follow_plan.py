"""The least that another controller does to take the driver's place: `plan` in, `goal_status` out.

It steers straight at each pose in turn, and looks at no sensor. Run it: robolab run examples/follow_plan.yaml
"""

import math

from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Twist
from nav_msgs.msg import Path

from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfListener

NEAR = 0.05  # m
SPEED, TURN_RATE = 0.2, 1.5  # m/s, rad/s


class FollowPlan(BaseNode):
    executable = "follow_plan"

    def __init__(self, **options):
        super().__init__(**options)
        self.frame, self.ahead, self.status = "", [], GoalStatus()
        self.tf = TfListener(self)
        self.commands = self.publisher(Twist, "cmd_vel")
        self.statuses = self.publisher(GoalStatus, "goal_status", LATCHED)
        self.subscribe(Path, "plan", self.on_plan)
        self.every(0.05, self.steer)

    def on_plan(self, plan):
        """A plan replaces the last one. An empty one means stop."""
        self.frame = plan.header.frame_id
        self.ahead = [(pose.pose.position.x, pose.pose.position.y) for pose in plan.poses]
        self.status.goal_info.stamp = self.get_clock().now().to_msg()  # tells which plan a status is about
        self.report(GoalStatus.STATUS_EXECUTING if self.ahead else GoalStatus.STATUS_CANCELED)

    def steer(self):
        command = Twist()
        try:
            if self.ahead:
                x, y = self.tf.pose("base_link", self.frame).apply(self.ahead[0])
                bearing = math.atan2(y, x)
                command.linear.x = SPEED * max(0.0, 1 - abs(bearing) / 0.5)
                command.angular.z = max(-TURN_RATE, min(TURN_RATE, 3 * bearing))
                if math.hypot(x, y) < NEAR:
                    self.ahead.pop(0)
                if not self.ahead:
                    self.report(GoalStatus.STATUS_SUCCEEDED)
        except TransformMissing:
            pass  # stand still
        self.commands.publish(command)

    def report(self, status):
        self.status.status = status
        self.statuses.publish(self.status)


main = FollowPlan.main
