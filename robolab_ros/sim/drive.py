"""A simulated differential-drive base, with the faults that make odometry drift."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from robolab_ros.core.errors import InputError
from robolab_ros.core.faults import Carried, Fault, Pushed, active
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.robot import Base
from robolab_ros.core.world import TOUCHING
from robolab_ros.sim.base_faults import respond
from robolab_ros.sim.conditions import IDEAL, Conditions
from robolab_ros.sim.wheels import draw_true_wheels

_PUSHED_CLEAR = 0.02  # m; a push ends this far from what is in its way


class Drive:
    """`gap` gives the distance between the body at a pose and the nearest solid thing, in metres."""

    def __init__(
        self,
        base: Base,
        pose: Pose,
        gap: Callable[[Pose], float],
        rng: np.random.Generator,
        conditions: Conditions = IDEAL,
        faults: Sequence[Fault] = (),
    ) -> None:
        self.base, self.pose, self.faults = base, pose, faults
        self._time = 0.0
        self.velocity = STOP  # of the wheels, as their controller holds it
        self.acceleration = 0.0  # m/s^2 forward, over the last step
        self.turn_rate = 0.0  # rad/s of the body, over the last step
        self.slippery: Callable[[Pose], bool] = lambda _: False  # whether the wheels spin if blocked there
        self.lifted = False  # the wheels spin in the air
        self.round = base.body.is_disc  # and without a load: it can turn on the spot wherever it fits
        self.contacts = 0
        self.touching = False
        self._gap, self._rng = gap, rng
        self._command, self._command_age = STOP, math.inf
        self._wheel_angles = np.zeros(2)
        self._wheel_scales, self._separation = draw_true_wheels(base, conditions, rng)
        self._slip = max(base.wheel_slip, conditions.slip * math.sqrt(base.wheel_separation))
        rear, right, front, left = base.body.bounds
        self._longest_move = min(front - rear, left - right) / 4  # too short to pass through a wall

    @property
    def encoders(self) -> tuple[float, float]:
        """The left and right wheel's angle (rad), in whole encoder steps."""
        step = self.base.encoder_step
        left, right = self._wheel_angles.tolist()
        return (round(left / step) * step, round(right / step) * step) if step else (left, right)

    @property
    def commanded(self) -> bool:
        """Whether it has been told to move, and that has not timed out."""
        return self._command != STOP and self._command_age < self.base.command_timeout + 1e-9

    def command(self, velocity: Velocity) -> None:
        if not all(abs(value) < 1e6 for value in velocity):
            self._command = STOP
            raise InputError(
                f"a velocity must be finite and below 1e6, not {tuple(velocity)}; the robot brakes"
            )
        self._command, self._command_age = self.base.within_speed(velocity), 0.0

    def step(self, duration: float) -> None:
        base = self.base
        swing = 0.0 if base.body.is_disc else base.max_turn_rate * base.robot_radius  # m/s of a corner
        parts = math.ceil(duration * (base.max_speed + swing) / self._longest_move)
        speed, yaw = self.velocity.forward, self.pose.yaw
        for _ in range(parts):
            self._roll(duration / parts)
            self._displace(duration / parts)
            self._time = round(self._time + duration / parts, 9)
        self.acceleration = (self.velocity.forward - speed) / duration if parts else 0.0
        self.turn_rate = wrap_angle(self.pose.yaw - yaw) / duration if parts else 0.0

    def _roll(self, duration: float) -> None:
        silent = self._command_age >= self.base.command_timeout - 1e-9
        self._command_age += duration
        before = self.velocity
        wanted = STOP if silent else self._command
        self.velocity = respond(self.base, self.faults, self._time, before, wanted, duration)
        if before == self.velocity == STOP:
            return
        arc = Velocity(before.forward + self.velocity.forward, before.turn + self.velocity.turn).scaled(
            duration / 2
        )
        rolled = np.array(arc.wheels(self.base.wheel_separation))
        slip = self._slip * np.sqrt(np.abs(rolled)) * self._rng.standard_normal(2)
        left, right = (rolled * self._wheel_scales + slip).tolist()
        in_the_air = self.lifted or active(self.faults, Carried, self._time)
        share = 1.0 if in_the_air else self._move(*Velocity.from_wheels(left, right, self._separation))
        if share < 1 and self.slippery(self.pose):
            share = 1.0
        if share < 1 and not self.round:
            rolled, self.velocity = share * rolled, STOP
        elif share < 1:  # the wheels stall, but a round body can still turn
            rolled -= (1 - share) * arc.forward
            self.velocity = Velocity(0.0, self.velocity.turn)
        self._wheel_angles += rolled / self.base.wheel_radius

    def _displace(self, duration: float) -> None:
        """What hands do to the robot. They do not push it into things."""
        for fault in self.faults:
            span = min(self._time + duration, fault.end) - max(self._time, fault.start)
            if span > 0 and isinstance(fault, Carried):
                self.pose = self.pose.interpolate(
                    fault.place, span / (fault.end - max(self._time, fault.start))
                )
                self.touching = False
            elif span > 0 and isinstance(fault, Pushed):
                way = np.array([fault.x, fault.y, fault.yaw]) * span / (fault.end - fault.start)
                parts = math.ceil(math.hypot(*way[:2]) / self._longest_move) or 1
                for _ in range(parts):
                    x, y, yaw = np.add(self.pose, way / parts).tolist()
                    pose = Pose(x, y, wrap_angle(yaw))
                    if self._gap(pose) >= min(self._gap(self.pose), _PUSHED_CLEAR):
                        self.pose = pose

    def _move(self, distance: float, turn: float) -> float:
        """Go along the arc as far as there is room, and return that share of the distance."""

        def after(share: float) -> Pose:
            return self.pose.advance(distance * share, turn if self.round else turn * share)

        share, gap = 1.0, self._gap(after(1.0))
        if gap < 0:
            share, too_far, gap = 0.0, 1.0, 0.0
            for _ in range(12):
                middle = (share + too_far) / 2
                fits = self._gap(after(middle)) >= 0
                share, too_far = (middle, too_far) if fits else (share, middle)
        self.pose = after(share)
        # It takes a clear gap to end a contact, so that scraping along a wall counts once.
        touching = gap < (2 * TOUCHING if self.touching else TOUCHING)
        self.contacts += touching and not self.touching
        self.touching = touching
        return share
