"""From a chair in view to a chair in the gripper."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs._manoeuvre import FACING, Manoeuvre
from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Look, Situation
from robolab_ros.core.chair import LEG_CIRCLE
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.perception.chairs import CHAIR_EXTENT, fit_chair

RIGHT, LEFT = 1, -1  # the side of the chair that the robot passes, as it faced it
_SETTLE = 0.5  # s for the robot to stand and its sensors to catch up
_GRIP_TIME = 1.5  # s after which a gripper that holds nothing has failed
_AT_THE_JAWS = 0.008  # m


def nearest(points: Floats, place: Floats, within: float) -> Floats | None:
    distances = np.hypot(*(points - place).T)
    return points[distances.argmin()] if distances.min(initial=math.inf) <= within else None


class Inspection(Manoeuvre):
    """Centre on the blob, close in until the laser box has something in it, and record the chair's place."""

    state = "centre"

    def __init__(self, situation: Situation, chair: Floats) -> None:
        super().__init__(situation)
        self.chair = chair
        self._seen_at = -math.inf

    @property
    def saw_a_chair(self) -> bool:
        return self._seen_at > -math.inf

    def decide(self, senses: ChairSenses) -> str | None:
        if (tag := nearest(senses.look.tags.middles, self.chair, 0.6)) is not None:
            self.chair, self._seen_at = tag, self.age
        centred = abs(senses.pose.bearing_to(self.chair)) < 2 * FACING
        if self.state == "centre" and centred and self.age == self._seen_at:
            return "close_in"
        if self.state == "centre" and self.time_in_state > 6:
            return self.fail("there is no chair in view")
        if self.state == "close_in" and self._box_filled(senses):
            return "record"
        if self.state == "close_in" and (self.blocked_for > 1 or self.age - self._seen_at > 1):
            return self.fail("something is in the way")
        if self.state == "record" and self.time_in_state > _SETTLE:
            if (middle := fit_chair(senses.sweep.legs, self.chair)) is not None:
                self.chair = middle
                return self.done("recorded")
            return self.fail("the laser finds no legs under the tag") if self.time_in_state > 2 else None
        return None

    def steer(self, senses: ChairSenses) -> Velocity:
        self.orders.pan = 0.0
        bearing, settings = senses.pose.bearing_to(self.chair), self.situation.settings
        if self.state == "centre":
            return settings.spin(bearing)
        if self.state == "close_in":
            left = max(senses.pose.distance_to(self.chair) - settings.circle_radius, 0.0)
            return Velocity(self.speed_for(left + 0.07), 2 * bearing)
        return STOP

    def _box_filled(self, senses: ChairSenses) -> bool:
        settings, (ahead, aside) = self.situation.settings, senses.sweep.beams.points.T
        inside = (ahead < settings.robot_radius + settings.stop_gap) & (np.abs(aside) < settings.robot_radius)
        return bool(inside.sum() >= 2)


class Pickup(Manoeuvre):
    """Circle the chair until its tags line up, then drive up to the tagged leg and grip it."""

    state = "circle"

    def __init__(self, situation: Situation, chair: Floats) -> None:
        super().__init__(situation)
        self.chair = self._leg = chair
        self.side, self.grips = RIGHT, 0

    def decide(self, senses: ChairSenses) -> str | None:
        pose, settings = senses.pose, self.situation.settings
        if self.state == "circle":
            return self._after_circling(senses)
        if self.state == "face" and abs(pose.bearing_to(self.chair)) < FACING:
            middle = fit_chair(senses.sweep.legs, self.chair)
            self.chair = self.chair if middle is None else middle
            self._leg = self.chair - LEG_CIRCLE * (self.chair - pose.position) / pose.distance_to(self.chair)
            return "reach"
        if self.state == "reach":
            return self._after_reaching(senses)
        if self.state == "grip" and senses.holding:
            return self._take(senses)
        if self.state == "grip" and self.time_in_state > _GRIP_TIME:
            self.grips += 1
            return "back_off"
        backed_off = pose.distance_to(self.began) > 0.8 * settings.stop_gap or self.blocked_for
        if self.state == "back_off" and backed_off:
            return "face" if self.grips < settings.grip_tries else self.fail("the gripper gets no hold")
        return None

    def steer(self, senses: ChairSenses) -> Velocity:
        bearing = senses.pose.bearing_to(self.chair)
        self.orders.pan, self.orders.grip = bearing if self.state == "circle" else 0.0, self.state == "grip"
        if self.state == "circle":
            return self._circle(senses, bearing)
        if self.state == "face":
            return self.situation.settings.spin(bearing)
        if self.state == "reach":
            left = senses.pose.distance_to(self._leg) - self.situation.settings.gripper_reach
            return Velocity(self.speed_for(left), 3 * senses.pose.bearing_to(self._leg))
        return Velocity(-self.speed_for(0.15)) if self.state == "back_off" else STOP

    def _after_circling(self, senses: ChairSenses) -> str | None:
        if abs(self._misalignment(senses.look)) < self.situation.settings.line_up_tolerance:
            return "face"
        if self.blocked_for < 0.5:
            return None
        if self.side == LEFT:
            return self.fail("both ways round it are blocked")
        self.side = LEFT
        return self.state

    def _misalignment(self, look: Look) -> float:
        """The angle between the tags; inf unless the leg's is in front."""
        middle = nearest(look.tags.middles, self.chair, LEG_CIRCLE)
        leg = nearest(look.tags.legs, self.chair, CHAIR_EXTENT)
        if (
            middle is None
            or leg is None
            or look.eye.distance_to(leg) > look.eye.distance_to(middle) - LEG_CIRCLE / 2
        ):
            return math.inf
        return look.eye.bearing_to(leg) - look.eye.bearing_to(middle)

    def _circle(self, senses: ChairSenses, bearing: float) -> Velocity:
        settings, radius = self.situation.settings, senses.pose.distance_to(self.chair)
        inward = min(max(3 * (radius - settings.circle_radius), -0.5), 0.5)
        error = bearing - self.side * (math.pi / 2 - inward)  # not wrapped: it turns with the chair in view
        if abs(error) > 0.3:
            return settings.spin(min(max(error, -math.pi), math.pi))
        speed = self.speed_for(abs(self._misalignment(senses.look)))
        return Velocity(speed, self.side * speed / radius + 2.5 * wrap_angle(error))

    def _after_reaching(self, senses: ChairSenses) -> str | None:
        leg = nearest(senses.sweep.legs, self._leg, LEG_CIRCLE / 2)
        if leg is None or self.blocked_for > 1:
            self.grips += 1
            return "back_off"
        self._leg = leg
        left = senses.sweep.pose.distance_to(leg) - self.situation.settings.gripper_reach
        return "grip" if left < _AT_THE_JAWS else None

    def _take(self, senses: ChairSenses) -> str:
        """Measure how the chair sits in the gripper: that decides where it will be put down."""
        pose = senses.sweep.pose
        usual = (pose @ Pose(self.situation.settings.load_reach)).position
        middle = fit_chair(senses.sweep.legs, usual)
        self.situation.take(pose, pose.inverse().apply(usual if middle is None else middle))
        return self.done("gripped")
