"""Every scenario's rule fails a robot that does nothing, and the rules fail what they are there to catch.

No node runs: the tracks and the messages are made up. test_behaviour_rules.py has the small robots' rules.
"""

import math
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseArray, PoseStamped, PoseWithCovarianceStamped
from std_msgs.msg import Bool, Header

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.world import World
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import load_scenario
from robolab_ros.formats.shipped import share_folder, shipped_names
from robolab_ros.formats.worlds import load_world
from robolab_ros.referee.rules import rule_class
from robolab_ros.referee.rules.positioning import ESTIMATES
from robolab_ros.referee.run import Run
from robolab_ros.ros.messages import convert


class Trial:
    """A scenario's rule, with this in the recorder's place."""

    def __init__(self, name, world=None, robot=None, fences=None, goal=None):
        scenario, self._callbacks, self._last = load_scenario(name), defaultdict(list), {}
        world = world or load_world(scenario.world)
        goal = goal or scenario.with_world.get("goal", ())
        robot = load_robot(robot or world.robot_model)
        self.run = Run(name, world, robot, fences or Fences(), goal, "", scenario.options, 0, Path())
        self.rule, self.verdict = rule_class(scenario.rule)(self.run, self), None
        self._at(world.start, STOP, 0.05)

    def watch(self, kind, topic, callback=None, **_):
        self._callbacks[topic] += [callback] if callback else []

    def last(self, topic):
        return self._last.get(topic)

    def publish(self, topic, message):
        self._last[topic] = message
        for callback in self._callbacks[topic]:
            callback(message)

    def drive(self, *places, speed=0.25, estimate_error=None):
        for x, y in spaced_points(edges([[self.run.pose[:2], *places]]), 0.05).tolist():
            if estimate_error is not None:
                self.run.estimate.add(self.run.time, self.run.pose @ estimate_error)
            self._at(Pose(x, y), Velocity(speed), 0.05 / speed)
        return self

    def stand(self, seconds, state=""):
        self.run.state = state
        for _ in range(round(2 * seconds)):
            self._at(self.run.pose, STOP, 0.5)
        return self

    def done(self):
        return self.stand(1, "done: so it says").end()

    def end(self):
        return self.verdict or self.rule.at_time_limit()

    def _at(self, pose, velocity, step):
        self.run.record(self.run.time + step, pose, velocity)
        self.verdict = self.verdict or self.rule.verdict()


def assert_fails(verdict, reason):
    assert not verdict.success
    assert reason in verdict.reason


@pytest.mark.parametrize("state", ["", "done: so it says"])
@pytest.mark.parametrize("name", shipped_names("config/scenarios"))
def test_a_robot_that_does_nothing_fails(name, state):
    assert not Trial(name).stand(70, state).end().success


def wander(goals, ends, name="wander", **inputs):
    trial = Trial(name, **inputs)
    for goal, end in zip(goals, ends, strict=True):
        trial.publish("goal_pose", PoseStamped(pose=convert.to_pose(Pose(*goal))))
        trial.drive(end).publish("goal_status", GoalStatus(status=GoalStatus.STATUS_SUCCEEDED))
    return trial.end()


def test_wander_may_miss_only_a_goal_that_cannot_be_reached():
    route = [(2.5, 1.0), (1.0, 1.0)] * 5
    assert wander(route, route).success
    assert wander([*route[:-1], (5.8, 1.0)], route).success  # in the bed
    assert_fails(wander([*route[:-1], (1.0, 1.4)], route), "missed (1.00, 1.40)")


@pytest.mark.parametrize(("laps", "reason"), [(3, "reached 0 of 0"), (25, "no goal in")])
def test_wander_fails_a_robot_that_only_drives_about(laps, reason):
    assert_fails(Trial("wander").drive(*[(2.5, 1.0), (1.0, 1.0)] * laps).end(), reason)


def test_fenced_fails_a_robot_that_stays_outside():
    world, route = replace(load_world("hall"), start=Pose(1, 0.5)), [(4.0, 0.5), (1.0, 0.5)]
    fences = load_fences(share_folder() / "worlds/fences/hall.yaml")
    assert_fails(wander(route, route, "fenced", world=world, fences=fences), "never was inside")


def test_the_fence_gap_is_the_footprints():
    fences = load_fences(share_folder() / "worlds/fences/hall.yaml")
    trial = Trial("fenced", replace(load_world("hall"), start=Pose(3, 2)), "cart", fences).drive((3, 1.4))
    assert trial.run.fence_gap == pytest.approx(0.4 - 0.25)


def test_goto_asks_for_the_place_and_for_the_heading_if_there_is_one():
    assert Trial("goto", goal=(2.0, 1.0, 0.2)).drive((2.2, 1.0)).done().success
    assert_fails(Trial("goto", goal=(2.0, 1.0)).drive((2.3, 1.0)).done(), "0.300 m from the goal")
    assert_fails(Trial("goto", goal=(2.0, 1.0, 0.3)).drive((2.0, 1.0)).done(), "off its heading")


def test_crowd_fails_a_robot_that_freezes_or_is_lost():
    assert Trial("crowd").drive((4, 4.6)).stand(8).drive((12.8, 4.6), speed=1.0).done().success
    assert_fails(Trial("crowd").drive((4, 4.6)).stand(11).drive((12.8, 4.6)).done(), "froze")
    assert_fails(Trial("crowd").drive((12.8, 4.6), estimate_error=Pose(0.3)).done(), "0.30 m off")


@pytest.mark.parametrize("speed", [0.3, 0.5, 0.75, 1.0, 1.25])
def test_in_the_crowd_a_robot_that_ignores_the_walkers_meets_one(speed):
    assert Trial("crowd").drive((12.8, 4.6), speed=speed).rule.figures()["walker_gap"] < 0


def test_the_gauntlet_fails_a_robot_that_stops_short():
    x, y, radius = load_world("gauntlet").circles[0]
    assert Trial("gauntlet").drive((x - radius - 0.25, y)).done().success
    assert_fails(Trial("gauntlet").drive((x - radius - 0.3, y)).done(), "0.130 m from the bucket")
    assert Trial("gauntlet", robot="cart").drive((x - radius - 0.65, y)).done().success


@pytest.mark.parametrize(
    ("error", "reason"), [(Pose(0.2), None), (Pose(0.3), "a place 0.30 m"), (Pose(yaw=0.3), "a heading")]
)
def test_localization_fails_a_pose_that_would_miss_a_goal(error, reason):
    trial = Trial("localization")
    trial.publish("localized", Bool(data=True))
    verdict = trial.drive((4, 1), (1, 1), estimate_error=error).end()
    assert verdict.success == (reason is None)
    assert (reason or "found") in verdict.reason


@pytest.mark.parametrize("recovers", [True, False])
def test_range_localization_asks_for_the_pose_again_after_a_kidnapping(recovers):
    trial, (x, y, _) = Trial("range_localization"), load_world("nook").start
    trial.publish("localized", Bool(data=True))
    trial.drive((x + 0.3, y), (x, y), speed=0.1, estimate_error=Pose())
    trial.publish("initialpose", PoseWithCovarianceStamped())
    trial.drive(*[(x + 0.3, y), (x, y)] * 3, speed=0.1, estimate_error=Pose(0 if recovers else 0.2))
    assert trial.end().success == recovers


@pytest.mark.parametrize(
    ("shift", "columns", "success"), [(0, 999, True), (0.15, 999, False), (0, 160, False)]
)
def test_mapping_fails_a_map_that_is_shifted_or_lacks_a_corner(shift, columns, success):
    trial, grid = Trial("mapping"), load_map(share_folder() / "worlds/maps/flat.yaml")
    changed = replace(grid, cells=grid.cells[:, :columns], origin=Pose(shift) @ grid.origin)
    trial.publish("map", convert.to_grid(changed, Header()))
    assert trial.done().success == success


@pytest.mark.parametrize("skips", [False, True])
def test_coverage_fails_one_skipped_lane_in_a_large_room(skips):
    room = World(start=Pose(0.22, 0.22), walls=(np.array([[0, 0], [2, 0], [2, 9], [0, 9], [0, 0]], float),))
    trial = Trial("coverage", room).drive((0.22, 8.78), (1.78, 8.78), (1.78, 0.22))
    for index, y in enumerate(np.linspace(0.22, 8.78, 28)):
        if not (skips and index == 14):
            trial.drive((trial.run.pose.x, y), (2 - trial.run.pose.x, y))
    verdict = trial.done()
    assert (verdict.success, "left a patch" in verdict.reason) == (not skips, skips)


def test_avoid_fails_a_robot_that_goes_in_circles():
    lap = [(0.75 + 0.2 * math.cos(angle), 0.75 + 0.2 * math.sin(angle)) for angle in np.arange(0, 50, 0.3)]
    assert_fails(Trial("avoid").drive(*lap, speed=0.2).end(), "in circles")


@pytest.mark.parametrize(
    ("route", "reason"),
    [
        ([(2.5, 0), (2.5, 1.5)], "left by the first exit"),
        ([(0.2, 0.2), (2.5, 0.2), (2.5, 1.5)], "0.20 m from the corridor's middle"),
        ([(4.5, 0), (4.5, 1.5)], "did not take the first exit"),
    ],
)
def test_corridor_asks_for_the_middle_and_the_first_exit(route, reason):
    sides = [[[-1, -0.5], [7, -0.5]], [[-1, 0.5], [2, 0.5]], [[3, 0.5], [4, 0.5]], [[5, 0.5], [7, 0.5]]]
    verdict = Trial("corridor", World(walls=tuple(np.array(sides, float)))).drive(*route).done()
    assert reason in verdict.reason
    assert verdict.success == reason.startswith("left")


def test_doorways_fails_a_robot_that_leaves_a_room_out():
    trial = Trial("doorways")
    places = [room.representative_point().coords[0] for room in trial.rule.rooms]
    assert Trial("doorways").drive(*places).done().success
    far = max(places, key=trial.run.pose.distance_to)
    assert_fails(trial.drive(far).done(), "of 6 rooms")


def test_the_maze_fails_a_robot_that_stops_beside_the_goal():
    x, y, _ = load_world("maze").start
    assert_fails(Trial("maze", goal=(x + 1, y)).drive((x + 0.7, y)).done(), "0.30 m from the goal")


def test_chairs_fails_a_robot_that_moves_a_chair_which_was_home():
    trial = Trial("chairs")
    moved = [convert.to_pose(chair @ Pose(0.1)) for chair in trial.run.world.chairs]
    trial.publish("ground_truth/chairs", PoseArray(poses=moved))
    assert_fails(trial.done(), "moved the chair that was home")


@pytest.mark.parametrize(
    ("name", "error"), [("triangulation", 0.045), ("triangulation", 0.055), ("compass_only", 0.055)]
)
def test_each_correction_must_halve_the_error_of_plain_odometry(name, error):
    trial = Trial("positioning")
    route = trial.run.options["route"] * trial.run.options["laps"]
    run = trial.drive(*zip(route[::2], route[1::2], strict=True), speed=0.1).run
    for each in ("odometry", *ESTIMATES):
        off = {"odometry": 0.1, name: error}.get(each, 0.01)
        trial.rule.tracks[each].add(run.time, run.pose @ Pose(off))
    verdict = trial.done()
    assert verdict.success == (error < 0.05) and (verdict.success or name in verdict.reason)


@pytest.mark.parametrize(
    ("thickness", "hidden", "success"), [(0.02, 0, True), (0.07, 0, False), (0.02, 30, False)]
)
def test_range_mapping_asks_for_walls_that_are_thin_and_all_there(thickness, hidden, success):
    trial = Trial("range_mapping")
    grid = Grid(np.zeros((70, 85), np.int8), 0.02, Pose(-0.2, -0.2))
    walls = shapely.multilinestrings(trial.run.world.segments.reshape(-1, 2, 2))
    distances = shapely.distance(walls, shapely.points(grid.centres(grid.free))).reshape(grid.cells.shape)
    grid.cells[distances < thickness], grid.cells[:, :hidden] = 100, -1
    trial.publish("map", convert.to_grid(grid, Header()))
    trial.publish("plan", convert.to_path(np.array([(0.25, 0.22), (1.1, 0.82)]), Header()))
    verdict = trial.drive((0.45, 0.75), trial.run.goal[:2]).done()
    assert verdict.success == success and verdict.reason.startswith("mapped")
