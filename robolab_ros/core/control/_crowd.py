"""Keeps clear of moving obstacles by trajectory rollout: slow down, wait, pass behind or step aside."""

import math
from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gaps, resampled
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._rollouts import (
    Limits,
    Motion,
    Scene,
    action_velocity,
    blocked_cells,
    cheapest,
    rollout,
    route_heading,
)
from robolab_ros.core.control._seen_space import entered_points
from robolab_ros.core.control._speed_bounds import no_faster
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import Velocity

_FORESIGHT = 3.0  # s, on top of the time that stepping aside takes
_STEP_ASIDE = 0.5  # m, on top of the robot's radius
_LONGEST_HORIZON = 6.0  # s
_NEAR = 3.0  # m, on top of the braking distance, within which it slows down
_NEGLIGIBLE = 0.02  # s of risk
_SERIOUS = 0.3  # s of risk
_HYSTERESIS = 0.15  # s that a new action must gain over the last, or the robot would oscillate
_COMMITMENT = 0.3  # and this share of its risk: in a near miss, noise in the tracks outweighs any fixed time
_TURN_COST = 0.3  # s/rad^2; waiting is calmer than turning away
_RETREAT_COST = 0.5  # s
_RETREAT_CHECKED = 0.4  # m behind the robot that must have been seen
_NO_GRID = np.zeros((1, 1), bool)

# Speeds are shares of the top speed, and durations of the horizon. The first just follows the route.
_TURNS = np.radians([-20, 20, -45, 45, -75, 75, -110, 110, -145, 145, 180])  # from the route's heading
_ACTIONS = np.array(
    [
        (math.nan, 1.0, 1.0, 1.0),
        *product([math.nan], [0.0, 0.35, 0.7], [0.15, 0.35, 0.6, 1.0], [1.0]),
        *product(_TURNS, [1.0], [0.2, 0.4, 0.7], [0.0, 0.4, 1.0]),
        *product([0.0, -0.7, 0.7], [-0.6], [0.2, 0.45], [0.0]),  # retreats, from the robot's heading
    ]
)


class CrowdAvoidance:
    def __init__(self, obstacles: Obstacles) -> None:
        self.giving_way = False  # in the last step
        self._obstacles = obstacles
        self._action: Floats | None = None

    def steer(self, wanted: Velocity, route: Floats, movers: Floats, state: ControlInput) -> Velocity:
        """The wanted velocity, or one that keeps clear of the movers (n, 5) as predicted for `state.pose`."""
        scene = _scene(route, movers, state)
        top = scene.limits.speed
        actions = _ACTIONS * (1.0, top, scene.horizon, top)
        risk = rollout(actions[0], scene, _NO_GRID, math.inf)[1]
        if risk < _NEGLIGIBLE:
            self._action, self.giving_way = None, False
            return wanted
        self._action = self._choose(actions, scene, state)
        heading, speed = self._action[:2].tolist()
        self.giving_way = speed < top or not math.isnan(heading)
        if math.isnan(heading):
            if risk < _SERIOUS or wanted.forward < 0:
                return no_faster(wanted, speed) if wanted.forward > 0 else wanted
            heading = route_heading(scene)  # as it was simulated: a sharper turn would stall in someone's way
        return Velocity(*action_velocity(wrap_angle(heading - scene.start.yaw), speed, scene.limits))

    def _choose(self, actions: Floats, scene: Scene, state: ControlInput) -> Floats:
        settings, (x, y, yaw, _, _) = state.settings, scene.start
        along = scene.route[min(5, len(scene.route) - 1)] - scene.route[0]
        actions[:, 0] += np.where(actions[:, 1] < 0, yaw, math.atan2(along[1], along[0]))
        continued = self._action is not None and self._action[2] > state.elapsed
        if self._action is not None and continued:
            actions = np.vstack([self._action - (0, 0, state.elapsed, 0), actions])
        retreats = actions[:, 1] < 0
        costs = _TURN_COST * np.fmax(wrap_angle(actions[:, 0] - yaw) ** 2, 0.0) + _RETREAT_COST * retreats

        present = float(gaps(state.pose.position[None], state.near)[0])
        clearance = min(settings.robot_radius + 3 * settings.safety_margin, present - scene.cell / 2)
        blocked = blocked_cells(
            state.obstacles, x, y, scene.limits.speed * scene.horizon, scene.cell, clearance
        )
        if continued:
            costs[0] -= _HYSTERESIS + _COMMITMENT * rollout(actions[0], scene, blocked, math.inf)[1]
        best = cheapest(actions, costs, scene, blocked)
        if retreats[best] and not self._may_reverse(state):
            actions, costs = actions[~retreats], costs[~retreats]
            best = cheapest(actions, costs, scene, blocked)
        return actions[best]

    def _may_reverse(self, state: ControlInput) -> bool:
        behind = state.pose.apply(entered_points(state.settings.body, -_RETREAT_CHECKED, 0.0))
        settings = state.settings
        return settings.max_reverse_speed > 0 and self._obstacles.seen.contains_all(behind, settings.body)


def speed_limit_among(movers: Floats, pose: Pose, settings: DriverParameters) -> float:
    nearest = np.hypot(*(movers[:, :2] - pose.position).T).min(initial=math.inf)
    return settings.speed_among_people if nearest < _NEAR + settings.braking_distance else math.inf


def _scene(route: Floats, movers: Floats, state: ControlInput) -> Scene:
    settings = state.settings
    cell, top = (
        2 * settings.cell_size,
        min(settings.max_speed, settings.speed_among_people, state.speed_limit),
    )
    return Scene(
        Motion(*map(float, (*state.pose, *state.velocity))),
        Limits(top, settings.max_turn_rate, settings.max_acceleration, settings.wheel_separation / 2),
        resampled(route, cell),
        movers + np.array([0, 0, 0, 0, settings.robot_radius]),
        cell,
        settings.people_margin,
        min(_FORESIGHT + (settings.robot_radius + _STEP_ASIDE) / top, _LONGEST_HORIZON),
    )
