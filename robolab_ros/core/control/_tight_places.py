"""Gets a body that is not round through where its route, planned for a disc of its width, is too tight.

Pure pursuit steers wherever the swept body fits. Elsewhere a search over headings finds a manoeuvre.
"""

import enum
import math

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._elastic_band import around, gaps
from robolab_ros.core.control._manoeuvre import Manoeuvre
from robolab_ros.core.control._swept_body import body_gaps
from robolab_ros.core.control.braking import is_clear, least_gap
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.planning.hybrid_astar import HybridAStar

_HELD = 0.3  # s at a standstill after which a motion counts as impossible
_RETRY = 1.0  # s after a search that found nothing
_MOST_TRIES, _REST = 8, 15.0  # searches within one radius; and s after which the scene may have changed
_RUN_UP = 3.0  # a manoeuvre begins this many times the body's overhang before the collision
_BACK_OFF = 0.15  # radii, or rad
_REACH = 8.0  # radii of the route that a manoeuvre may span


def route_poses(route: Floats, reverse: bool) -> Floats:
    """The body's poses (n, 3) along a route of two points or more, heading along its tangent."""
    index = np.arange(len(route))
    x, y = (route[np.minimum(index + 2, len(route) - 1)] - route[np.maximum(index - 2, 0)]).T
    return np.column_stack([route, np.arctan2(y, x) + math.pi * reverse])


class Phase(enum.Enum):
    PURSUING = enum.auto()  # pure pursuit steers
    STOPPING = enum.auto()  # a search is wanted, from a standstill
    WEDGED = enum.auto()  # the last manoeuvre was held up, so it backs off first
    MANOEUVRING = enum.auto()
    MANOEUVRING_TO_GOAL = enum.auto()
    AT_GOAL = enum.auto()  # by a manoeuvre


class TightPlaces:
    def __init__(self) -> None:
        self.phase = Phase.PURSUING
        self.manoeuvre: Manoeuvre | None = None  # in the two phases that have one
        self.impassable: Floats | None = None  # the route from where the last search found no way on
        self.goal: tuple[Floats, float | None] | None = None  # where the route ends, and with which heading
        self._wait = 0.0  # s until the next search
        self._tries, self._first_try, self._searched = 0, Pose(), -math.inf
        self._held_at: Pose | None = None  # where pure pursuit got stuck
        self._age = 0.0  # s since the manoeuvre began
        self._may_reverse = True

    def abandon(self) -> None:
        """Leave the manoeuvre, if there is one."""
        if self.manoeuvre:
            self._enter(Phase.PURSUING)

    def steer(self, state: ControlInput, poses: Floats, clearances: Floats, route: Floats) -> Velocity | None:
        """A velocity, or None where pure pursuit will do.

        `poses` and `clearances` are the body's along the local plan, and `route` is that plan continued.
        """
        self.impassable, self._wait = None, self._wait - state.elapsed
        if self.manoeuvre and self._may_resume(state, poses, clearances):
            self.abandon()
        if self.manoeuvre:
            return self._continue(self.manoeuvre, state)
        collision = _first_collision(state, poses, clearances, 0.0)
        if self.phase is Phase.PURSUING:
            if state.held_for > _HELD:
                self._held_at = state.pose
            elif collision is None:
                return None
            self.phase = Phase.STOPPING
        if state.velocity == STOP:
            wedged, self.phase = self.phase is Phase.WEDGED, Phase.PURSUING
            if self._wait <= 0 and not (wedged and self._back_off(state)):
                self._begin(state, route, collision or 0, reverse=_against(poses, route))
        return STOP

    def turn_at_goal(self, state: ControlInput, goal: Floats, yaw: float) -> Velocity | None:
        """A velocity that brings the body to the goal's heading, or None where it can turn on the spot."""
        self._wait -= state.elapsed
        if self.manoeuvre:
            return self._continue(self.manoeuvre, state)
        if _is_free(state, 0.0, wrap_angle(yaw - state.pose.yaw)):
            return None
        if state.velocity == STOP and self._wait <= 0:
            self._search(state, goal, [yaw], state.settings.goal_tolerance)
        return STOP

    def _enter(self, phase: Phase, manoeuvre: Manoeuvre | None = None) -> None:
        self.phase, self.manoeuvre, self._age = phase, manoeuvre, 0.0

    def _continue(self, manoeuvre: Manoeuvre, state: ControlInput) -> Velocity:
        self._age += state.elapsed
        velocity = manoeuvre.steer(state)
        if min(state.held_for, self._age) > _HELD:
            if velocity.forward < 0 and _is_free(state, -_BACK_OFF * state.settings.robot_radius, 0.0):
                self._may_reverse = False  # it has not seen what is behind it
            self._enter(Phase.WEDGED)
        elif manoeuvre.finished or manoeuvre.is_blocked(state):
            there, self._may_reverse = manoeuvre.finished and self.phase is Phase.MANOEUVRING_TO_GOAL, True
            self._enter(Phase.AT_GOAL if there else Phase.PURSUING)
        return velocity if self.manoeuvre else STOP

    def _reverses(self, state: ControlInput) -> bool:
        return self._may_reverse and state.settings.max_reverse_speed > 0

    def _may_resume(self, state: ControlInput, poses: Floats, clearances: Floats) -> bool:
        settings = state.settings
        if self.phase is Phase.MANOEUVRING_TO_GOAL or self._tries > 1:
            return False  # pure pursuit has had its second chance here
        if self._held_at and state.pose.distance_to(self._held_at) < settings.half_width:
            return False
        return _first_collision(state, poses, clearances, 2 * settings.safety_margin) is None

    def _back_off(self, state: ControlInput) -> bool:
        """Begin the short move that gains the most room, if any does."""
        settings = state.settings
        step = _BACK_OFF * settings.robot_radius
        moves = [(step, 0.0), (0.0, _BACK_OFF), (0.0, -_BACK_OFF), *[(-step, 0.0)] * self._reverses(state)]
        ends = [state.pose.advance(*move) for move in moves if _is_free(state, *move)]
        poses = np.array([state.pose, *ends], float)
        best = int(body_gaps(poses, settings.body.corners, state.near, settings.robot_radius).argmax())
        if best:
            self._enter(Phase.MANOEUVRING, Manoeuvre(poses[[0, best]]))
        return best > 0

    def _begin(self, state: ControlInput, route: Floats, collision: int, reverse: bool) -> None:
        """Search for a manoeuvre to the first place beyond the collision at which the body can turn."""
        settings = state.settings
        route = route[: math.ceil(_REACH * settings.robot_radius / settings.cell_size)]
        beyond = min(collision + math.ceil(settings.robot_radius / settings.cell_size), len(route) - 1)
        open_floor = (
            gaps(route[beyond:], state.obstacles) > settings.robot_radius + 2 * settings.safety_margin
        )
        end = beyond + int(open_floor.argmax()) if open_floor.any() else len(route) - 1
        if self.goal and math.dist(route[end], self.goal[0]) < settings.half_width:
            place, yaw = self.goal
            for wanted, slack in (yaw, settings.goal_tolerance), (None, settings.goal_slack):
                if self._search(state, place, [wanted], slack):
                    self.phase = Phase.MANOEUVRING_TO_GOAL
                    return
        tangent = float(route_poses(route, reverse)[end, 2])
        tolerance = min(settings.half_width / 2, state.pose.distance_to(route[end]) / 2)
        if not self._search(state, route[end], [None] if open_floor.any() else [tangent, None], tolerance):
            self.impassable = route[collision:]

    def _search(self, state: ControlInput, goal: Floats, yaws: list[float | None], tolerance: float) -> bool:
        settings, pose = state.settings, state.pose
        rested = abs(state.effect_time - self._searched) > _REST
        if rested or pose.distance_to(self._first_try) > settings.robot_radius:
            self._tries, self._first_try = 0, pose
        self._tries += 1
        self._searched = state.effect_time if self._tries <= _MOST_TRIES else self._searched
        points = around(state.obstacles, pose.position, (_REACH + 4) * settings.robot_radius)
        search = HybridAStar(settings.body, 1.5 * settings.safety_margin).search
        for yaw in yaws if self._tries <= _MOST_TRIES else []:
            poses = search(points, pose, goal, yaw, tolerance, reverse=self._reverses(state))
            if poses is not None and len(poses) > 1:
                self._enter(Phase.MANOEUVRING, Manoeuvre(poses))
                return True
        self._wait, self._may_reverse = _RETRY, True
        return False


def _first_collision(state: ControlInput, poses: Floats, clearances: Floats, margin: float) -> int | None:
    """The first pose within the run-up at which the body would come nearer than the margin to something."""
    settings, body = state.settings, state.settings.body
    present = body_gaps(np.array([state.pose], float), body.corners, state.near, margin + 1e-3)[0]
    if not _can_turn(state, float(poses[0, 2]), min(margin, present) - 1e-3):
        return 0
    run_up = _RUN_UP * (settings.robot_radius - settings.half_width)
    tight = clearances[1 : 2 + math.ceil(run_up / settings.cell_size)] < margin
    return 1 + int(tight.argmax()) if tight.any() else None


def _is_free(state: ControlInput, distance: float, turn: float) -> bool:
    least = least_gap(state.pose, state.near, state.settings)
    return is_clear(state.pose, distance, turn, state.near, least, state.settings)


def _can_turn(state: ControlInput, yaw: float, least: float) -> bool:
    return is_clear(state.pose, 0.0, wrap_angle(yaw - state.pose.yaw), state.near, least, state.settings)


def _against(poses: Floats, route: Floats) -> bool:
    """The poses face against the route."""
    x, y = route[min(2, len(route) - 1)] - route[0]
    return bool(x * math.cos(poses[0, 2]) + y * math.sin(poses[0, 2]) < 0)
