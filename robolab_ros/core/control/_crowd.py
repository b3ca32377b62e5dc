"""Keeps clear of moving obstacles by trajectory rollout: slow down, wait, pass behind or step aside."""

import math
from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gaps, resampled
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._rollouts import action_velocity, blocked_cells, cheapest, rollout
from robolab_ros.core.control._seen_space import entered_points
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.core.odometry.kinematics import Velocity

_FORESIGHT = 3.0  # s, on top of the time that stepping aside takes
_STEP_ASIDE = 0.5  # m, on top of the robot's radius
_LONGEST_HORIZON = 6.0  # s
_HYSTERESIS = 0.15  # s that a new action must gain over the last, or the robot would oscillate
_TURN_COST = 0.3  # s/rad^2; waiting is calmer than turning away
_RETREAT_COST = 0.5  # s
_RETREAT_CHECKED = 0.4  # m behind the robot that must have been seen
_NEAR = 3.0  # m
_NEGLIGIBLE = 0.02  # s of risk
_NO_GRID = np.zeros((1, 1), bool)

# Heading from the route's, speed as a share of the top speed, duration as a share of the horizon, next speed.
_TURNS = np.radians([-20, 20, -45, 45, -75, 75, -110, 110, -145, 145, 180])
_ACTIONS = np.array(
    [
        (math.nan, 1.0, 1.0, 1.0),
        *product([math.nan], [0.0, 0.35, 0.7], [0.15, 0.35, 0.6, 1.0], [1.0]),
        *product(_TURNS, [1.0], [0.2, 0.4, 0.7], [0.0, 0.4, 1.0]),
    ]
)
_RETREATS = np.array([*product([0.0, -0.7, 0.7], [-0.6], [0.2, 0.45], [0.0])])  # from the robot's heading


def slowed_near_people(wanted: Velocity, movers: Floats, state: ControlInput) -> Velocity:
    """No faster than `speed_among_people` within a few seconds' walk of someone."""
    top = _top_speed(state.settings)
    near = np.hypot(*(movers[:, :2] - state.pose.position).T).min() < _NEAR + state.settings.braking_distance
    return wanted.scaled(top / wanted.forward) if near and wanted.forward > top else wanted


def _top_speed(settings: DriverParameters) -> float:
    return min(settings.max_speed, settings.speed_among_people)


def _horizon(settings: DriverParameters) -> float:
    """Seconds. A slow robot has to look further ahead."""
    return min(_FORESIGHT + (settings.robot_radius + _STEP_ASIDE) / _top_speed(settings), _LONGEST_HORIZON)


class CrowdAvoidance:
    def __init__(self, obstacles: Obstacles) -> None:
        self._obstacles = obstacles
        self._action: Floats | None = None

    def steer(self, wanted: Velocity, route: Floats, movers: Floats, state: ControlInput) -> Velocity | None:
        """A velocity in place of the wanted one, or None if nobody is in the way.

        `movers` (n, 5) have x, y, vx, vy and radius at the time of `state.pose`.
        """
        settings, pose, horizon = state.settings, state.pose, _horizon(state.settings)
        cell, top = 2 * settings.cell_size, _top_speed(settings)
        route, people = resampled(route, cell), movers + np.array([0, 0, 0, 0, settings.robot_radius])
        start = np.array([*pose, *state.velocity], float)
        limits = np.array(
            [top, settings.max_turn_rate, settings.max_acceleration, settings.wheel_separation / 2]
        )
        actions = _ACTIONS * (1.0, top, horizon, top)
        scene, scale = (start, limits, route, people), (cell, settings.people_margin, horizon)
        if rollout(actions[0], *scene, _NO_GRID, *scale, math.inf)[1] < _NEGLIGIBLE:
            self._action = None
            return None

        along = route[min(5, len(route) - 1)] - route[0]
        actions[:, 0] += math.atan2(along[1], along[0])
        actions = np.vstack([actions, _RETREATS * (1.0, top, horizon, 0) + (pose.yaw, 0, 0, 0)])
        continued = self._action is not None and self._action[2] > state.elapsed
        if self._action is not None and continued:
            actions = np.vstack([self._action - (0, 0, state.elapsed, 0), actions])
        present = float(gaps(pose.position[None], state.near)[0])
        clearance = min(settings.robot_radius + 3 * settings.safety_margin, present - cell / 2)
        blocked = blocked_cells(state.obstacles, start[0], start[1], top * horizon, cell, clearance)
        costs = _TURN_COST * np.nan_to_num(wrap_angle(actions[:, 0] - pose.yaw)) ** 2
        costs += _RETREAT_COST * (actions[:, 1] < 0)
        costs[0] -= _HYSTERESIS * continued
        best = cheapest(actions, costs, *scene, blocked, *scale)
        if actions[best, 1] < 0 and not self._may_reverse(state):
            best = cheapest(actions, np.where(actions[:, 1] < 0, math.inf, costs), *scene, blocked, *scale)
        self._action = actions[best]

        heading, speed = self._action[:2].tolist()
        if not math.isnan(heading):
            return Velocity(*action_velocity(wrap_angle(heading - pose.yaw), speed, limits))
        return None if speed == top else wanted.scaled(min(speed / max(wanted.forward, 1e-9), 1.0))

    def _may_reverse(self, state: ControlInput) -> bool:
        behind = state.pose.apply(entered_points(state.settings.body, -_RETREAT_CHECKED, 0.0))
        return self._obstacles.seen.contains_all(behind, state.settings.body)
