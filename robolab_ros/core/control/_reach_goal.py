"""What all jobs with a goal share: leaving a fenced area first, and arriving at the end."""

import numpy as np

from robolab_ros.core.arrays import Floats
from robolab_ros.core.control._obstacles import Obstacles
from robolab_ros.core.control._slip_marks import STUCK
from robolab_ros.core.control._tight_places import TightPlaces
from robolab_ros.core.control.controller import ControlInput
from robolab_ros.core.control.job import Job
from robolab_ros.core.control.pure_pursuit import pure_pursuit
from robolab_ros.core.geometry.pose import Pose, wrap_angle
from robolab_ros.core.jobs import ARRIVED, Cause, Outcome
from robolab_ros.core.odometry.kinematics import STOP, Velocity

_OVERSHOOT = 2.0  # goal tolerances that the robot may roll on before it has to come back
_MOST_RETURNS = 3
_DISPLACED = 0.2  # m by which the localizer may correct the pose of a robot that has arrived
_TIGHT = 0.1  # m or rad


def well_within(tolerance: float) -> float:
    """What to aim for. A wide tolerance must also hold the pose's error, and the skid of the last turn."""
    return min(tolerance, max(tolerance / 2, _TIGHT))


class ReachGoal(Job):
    """A subclass gives `approach`, and sets `arriving` when it is there."""

    destination: Floats

    def __init__(self, goal: Floats, heading: float | None, obstacles: Obstacles) -> None:
        self.destination, self.heading = goal, heading  # in the job's frame
        self._obstacles, self._tight = obstacles, TightPlaces()
        self._no_route = ""  # why there is none
        self._stopped_at, self._returns = Pose(), 0
        self._stopped_in_frame = Pose()  # the same place in the job's frame

    def approach(self, state: ControlInput) -> Velocity:
        raise TypeError(f"{type(self).__name__} must define approach()")

    def steer(self, state: ControlInput) -> Velocity:
        overshot = state.pose.distance_to(self._stopped_at) > _OVERSHOOT * state.settings.goal_tolerance
        if self.arriving and overshot and not self._tight.manoeuvre and self._returns < _MOST_RETURNS:
            self.arriving, self._returns = False, self._returns + 1
        in_frame = state.frame.inverse() @ state.pose
        if self.arriving and in_frame.distance_to(self._stopped_in_frame) > _DISPLACED:
            self.on_displacement()
        if not self.arriving or self._tight.manoeuvre:
            self._stopped_at, self._stopped_in_frame = state.pose, in_frame
        if self.arriving:
            return self._turn_to_heading(state)
        if self._obstacles.fencing.trespassing(state.pose):
            return self._leave_fenced_area(state)
        self._no_route = ""
        return self.approach(state)

    def give_up(self, state: ControlInput, circling: bool) -> Outcome | None:
        if self.arriving:
            cramped = Outcome(Cause.NO_PROGRESS, "there is no room to turn to the goal's heading")
            return None if state.settings.body.is_disc else cramped
        if self._no_route:
            caught = len(self._obstacles.slips.near(state.pose.position, state.settings))
            return STUCK if caught else Outcome(Cause.BLOCKED, self._no_route)
        return Outcome(Cause.NO_PROGRESS, self._why_stuck(circling))

    def on_displacement(self) -> None:
        """It has been pushed or carried from the goal, which only the localizer can tell."""
        self.arriving = False

    def interrupt(self) -> None:
        self.arriving = False

    def _why_stuck(self, circling: bool) -> str:
        return "it keeps going round; the route may lead beyond its window" if circling else "it is stuck"

    def _leave_fenced_area(self, state: ControlInput) -> Velocity:
        route = self._obstacles.fencing.way_out(state.pose, state.obstacles, state.settings)
        self._no_route = "it is beyond a fence, and the way out is blocked" if route is None else ""
        if route is None:
            return STOP
        no_room = np.full(len(route), state.settings.min_clearance)  # so it creeps, dead straight
        return pure_pursuit(route, no_room, state.pose, state.velocity.forward, state.settings)[0]

    def _turn_to_heading(self, state: ControlInput) -> Velocity:
        heading = state.pose.yaw if self.heading is None else state.frame.yaw + self.heading
        error = wrap_angle(heading - state.pose.yaw)
        if abs(error) <= well_within(state.settings.heading_tolerance) and not self._tight.manoeuvre:
            self.outcome = ARRIVED if state.at_rest else None
            return STOP
        if not state.settings.body.is_disc:
            manoeuvring = self._tight.turn_at_goal(state, state.frame.apply(self.destination), heading)
            if manoeuvring is not None:
                return manoeuvring
        return STOP if state.velocity.forward else state.settings.spin(error)
