"""From a chair in the gripper to a chair at a desk."""

import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.behaviours.chairs._manoeuvre import FACING, Manoeuvre
from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Situation, Trip
from robolab_ros.core.behaviours.chairs.textbook_carry import LaserBoxes
from robolab_ros.core.chair import CHAIR_RADIUS
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_RUN_UP = 0.55  # m that the chair is pushed straight in
_SPARE = 0.12  # m beyond the loaded radius that the driver is given at its start
_IN_PLACE = 0.015  # m
_OPENING_TIME = 0.8  # s
_LONGEST_CARRY = 55.0  # s by laser boxes, which can lead round in circles
_TRIES = 3  # at each desk


class Delivery(Manoeuvre):
    """Ease out to where there is room to turn, let the driver carry, dock, let go and back away."""

    state = "choose_desk"

    def __init__(self, situation: Situation, desks: list[Pose], load: Floats) -> None:
        super().__init__(situation)
        self.desk: Pose | None = None  # None if the chair must be put down elsewhere
        self._load, self._tries = load, dict.fromkeys(desks, _TRIES)
        self._way_out = self._run_up = Pose()
        self._boxes = LaserBoxes(situation.settings)

    def decide(self, senses: ChairSenses) -> str | None:
        pose = senses.pose
        if self.state not in ("release", "leave") and not senses.holding:
            self.desk = None
            return self._release(pose)
        if self.state == "choose_desk":
            return None if senses.driving else self._set_out(senses)
        if (
            self.state in ("carry", "carry_by_boxes", "dock")
            and self.desk
            and self._is_taken(self.desk, senses)
        ):
            self._tries[self.desk] = 0
            self.orders.trip = Trip(pose.x, pose.y, loaded=True) if senses.driving else None
            return "choose_desk"
        if (
            self.state in ("swing", "ease_out", "carry_by_boxes", "face_desk", "dock")
            and self.blocked_for > 2
        ):
            return "choose_desk"
        return self._following(senses)

    def _following(self, senses: ChairSenses) -> str | None:
        pose = senses.pose
        if self.state == "swing" and abs(wrap_angle(self._way_out.yaw - pose.yaw)) < FACING:
            return "ease_out"
        if self.state == "ease_out" and self.desk and abs(pose.to(self._way_out).x) < 2 * _IN_PLACE:
            self._run_up = self.desk @ Pose(-self._load[0] - _RUN_UP)
            if self.situation.settings.carrying == "textbook":
                return "carry_by_boxes"
            self.orders.trip = Trip(*self._run_up, loaded=True)
            return "carry"
        if self.state == "carry_by_boxes" and pose.distance_to(self._run_up) < _SPARE:
            return "face_desk"
        if self.state == "carry_by_boxes" and self.time_in_state > _LONGEST_CARRY:
            return "choose_desk"
        if self.state == "face_desk" and abs(pose.to(self._run_up).yaw) < FACING:
            return "dock"
        if self.state == "carry" and not senses.driving:
            return "dock" if senses.arrived else "choose_desk"
        if self.state == "dock" and math.hypot(*self._to_desk(pose)) < _IN_PLACE:
            return self._release(pose)
        if self.state == "release" and self.time_in_state > _OPENING_TIME and not senses.holding:
            return "leave"
        if self.state == "leave" and (pose.distance_to(self.began) > _RUN_UP / 2 or self.blocked_for > 1):
            return self.done("placed") if self.desk else self.fail("it could not be carried to a free desk")
        return None

    def steer(self, senses: ChairSenses) -> Velocity:
        self.orders.grip = self.situation.load is not None
        if self.state == "swing":
            return self.spin_to(self._way_out.yaw, senses.pose)
        if self.state == "ease_out":
            return Velocity(self.speed_for(senses.pose.to(self._way_out).x))
        if self.state == "carry_by_boxes":
            points = senses.pose.inverse().apply(self.situation.others(senses.sweep))
            # Where the turn would swing the chair into something beside the boxes, it drives on first.
            return self._boxes.steer(
                points, 0.0 if self.blocked_for else senses.pose.bearing_to(self._run_up)
            )
        if self.state == "face_desk":
            return self.spin_to(self._run_up.yaw, senses.pose)
        if self.state == "dock":
            # A point ahead of the axle can go any way: turning moves it sideways.
            offset = self._to_desk(senses.pose)
            distance = max(math.hypot(*offset), 1e-9)
            ahead, aside = offset / distance * self.speed_for(distance)
            turn = aside / self._load[0]
            return Velocity(ahead + turn * self._load[1], turn)
        return Velocity(-self.speed_for(0.2)) if self.state == "leave" else STOP

    def _to_desk(self, pose: Pose) -> Floats:
        return pose.to(self.desk or pose).position - self._load

    def _release(self, pose: Pose) -> str:
        self.situation.chair, self.situation.load = pose.apply(self._load), None
        self.orders.trip = Trip(pose.x, pose.y, loaded=True) if self.state == "carry" else None
        return "release"

    def _set_out(self, senses: ChairSenses) -> str:
        desks = [desk for desk, tries in self._tries.items() if tries]
        way_out = self._find_way_out(senses) if desks else None
        if way_out is None:
            self.desk = None
            return self._release(senses.pose)
        self.desk = min(desks, key=lambda desk: (-self._tries[desk], senses.pose.distance_to(desk)))
        self._tries[self.desk] -= 1
        self._way_out = way_out
        return "swing"

    def _is_taken(self, desk: Pose, senses: ChairSenses) -> bool:
        """The laser sees something where the chair should go."""
        if senses.pose.distance_to(desk) > 3.0:
            return False
        distances = np.hypot(*(self.situation.others(senses.sweep) - desk.position).T)
        return bool((distances < CHAIR_RADIUS + 0.04).sum() >= 2)

    def _find_way_out(self, senses: ChairSenses) -> Pose | None:
        """The least swing and straight drive that lead to where robot and chair can turn freely."""
        situation, start, settings = self.situation, senses.pose, self.situation.settings
        least = min(1.5 * settings.margin, situation.gaps([start], senses.sweep, remembered=True)[0] - 0.01)

        def clear(poses: list[Pose]) -> list[Pose]:
            """Those before the first that does not fit."""
            fits = situation.gaps(poses, senses.sweep, remembered=True) >= least
            return poses[: int(np.argmin(np.append(fits, False)))]

        swings = [
            clear([start @ Pose(yaw=side * yaw) for yaw in np.arange(0, math.pi, 0.2)]) for side in (1, -1)
        ]
        ends = [
            end
            for swung in swings[0] + swings[1][1:]
            for way in (1, -1)
            for end in clear([swung @ Pose(way * distance) for distance in np.arange(0, 2.0, 0.1)])
        ]
        room = situation.room(np.array([end.position for end in ends]), senses.sweep, remembered=True)
        roomy = [
            end for end, spare in zip(ends, room - settings.loaded_radius, strict=True) if spare > _SPARE
        ]
        return min(roomy, key=lambda end: start.distance_to(end) + abs(start.to(end).yaw) / 2, default=None)
