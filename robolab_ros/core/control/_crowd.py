"""Keeps clear of moving obstacles by trajectory rollout: slow down, wait, pass behind or step aside."""

import math
from itertools import product

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import gaps, resampled
from robolab_ros.core.control._rollouts import action_velocity, blocked_cells, rollout, rollouts
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import wrap_angle
from robolab_ros.core.odometry.kinematics import Velocity

_FORESIGHT = 3.0  # s, on top of the time that stepping aside takes
_STEP_ASIDE = 0.5  # m, on top of the robot's radius
_LONGEST_HORIZON = 6.0  # s
_HYSTERESIS = 0.15  # s that a new action must gain over the last, or the robot would oscillate
_NEGLIGIBLE = 0.02  # s of risk
_NO_GRID = np.zeros((1, 1), bool)

# Heading from the route's, speed as a share of the top speed, duration as a share of the horizon, next speed.
_TURNS = np.radians([-20, 20, -45, 45, -75, 75, -110, 110, -145, 145, 180])
_ACTIONS = np.array(
    [
        (math.nan, 1.0, 1.0, 1.0),
        *product([math.nan], [0.0, 0.35, 0.7], [0.15, 0.35, 0.6, 1.0], [1.0]),
        *product(_TURNS, [1.0], [0.2, 0.4, 0.7], [0.0, 1.0]),
    ]
)


def prediction_horizon(settings: DriverParameters) -> float:
    """Seconds. A slow robot has to look further ahead."""
    return min(_FORESIGHT + (settings.robot_radius + _STEP_ASIDE) / settings.max_speed, _LONGEST_HORIZON)


class CrowdAvoidance:
    def __init__(self) -> None:
        self._action: Floats | None = None

    def steer(self, wanted: Velocity, route: Floats, movers: Floats, state: ControlInput) -> Velocity | None:
        """A velocity in place of the wanted one, or None if nobody is in the way.

        `movers` (n, 5) have x, y, vx, vy and radius at the time of `state.pose`.
        """
        settings, pose, horizon = state.settings, state.pose, prediction_horizon(state.settings)
        cell, top = 2 * settings.cell_size, settings.max_speed
        route, people = resampled(route, cell), movers + np.array([0, 0, 0, 0, settings.robot_radius])
        start = np.array([*pose, max(state.velocity.forward, 0.0), state.velocity.turn], float)
        limits = np.array(
            [top, settings.max_turn_rate, settings.max_acceleration, settings.wheel_separation / 2]
        )
        actions = _ACTIONS * (1.0, top, horizon, top)
        scene, scale = (start, limits, route, people), (cell, settings.people_margin, horizon)
        if rollout(actions[0], *scene, _NO_GRID, *scale)[1] < _NEGLIGIBLE:
            self._action = None
            return None

        along = route[min(5, len(route) - 1)] - route[0]
        actions[:, 0] += math.atan2(along[1], along[0])
        continued = self._action is not None and self._action[2] > state.elapsed
        if self._action is not None and continued:
            actions = np.vstack([actions, self._action - (0, 0, state.elapsed, 0)])
        present = float(gaps(pose.position[None], state.near)[0])
        clearance = min(settings.robot_radius + 3 * settings.safety_margin, present - cell / 2)
        blocked = blocked_cells(state.obstacles, start[0], start[1], top * horizon, cell, clearance)
        costs = rollouts(actions, *scene, blocked, *scale)
        costs[-1] -= _HYSTERESIS * continued
        self._action = actions[costs.argmin()]

        heading, speed = self._action[:2].tolist()
        if not math.isnan(heading):
            return Velocity(*action_velocity(wrap_angle(heading - pose.yaw), speed, limits))
        return None if speed == top else wanted.scaled(min(speed / max(wanted.forward, 1e-9), 1.0))
