"""What Nav2's clients rely on, asked of the stack of `robolab navigate` by a client of our own."""

import math
from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest
import yaml
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Duration
from geometry_msgs.msg import Point, PoseStamped, PoseWithCovarianceStamped, Twist
from nav_msgs.msg import Path
from rclpy.qos import qos_profile_sensor_data
from std_srvs.srv import Trigger

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.stack import NodeDescription
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import save_map
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED, STATUSES
from support.nav2 import ABORTED, CANCELED, SUCCEEDED, client_of, nav2, place

STARTUP, PAUSE, RESUME, RESET, SHUTDOWN = range(5)
SPARE = ("coverage_planner", "lifecycle_manager")  # left out where a test does not need them
DOOR = [[1.3, 0.3], [1.45, 0.3], [1.45, 1.2], [1.3, 1.2]]
BEYOND_THE_DOOR, IN_A_CUPBOARD = place(2.0, 0.7), place(2.3, -0.5)


@pytest.fixture
def stack(tmp_path):
    """Starts the stack in two rooms with a door between them, and a closed cupboard. The robot is at 0, 0."""
    cells = np.pad(np.zeros((40, 72), np.int8), 2, constant_values=100)
    cells[:26, 46:49] = cells[19:21, 49:] = cells[36:, :10] = 100
    save_map(Grid(cells, 0.05, Pose(-1.0, -1.0)), tmp_path / "rooms.yaml")

    def start(polygons=(), adapt=lambda nodes: [n for n in nodes if n.name not in SPARE], **options):
        world = {"map": "rooms.yaml", "robot": {"pose": [0, 0, 0]}, "polygons": list(polygons)}
        (tmp_path / "built.yaml").write_text(yaml.safe_dump(world))
        world_file = str(tmp_path / "built.yaml") if polygons else None
        wanted = Navigation(str(tmp_path / "rooms.yaml"), world=world_file, **options)
        client = resources.enter_context(client_of(adapt(describe_navigation(wanted, tmp_path)[0].nodes)))
        client.run(1.0)
        return client

    with ExitStack() as resources:
        yield start


def code(goal):
    """Humble's results have none."""
    return getattr(goal.result, "error_code", None)


def is_code(goal, *expected):
    return goal.status == ABORTED and code(goal) in (*expected, None)


def stands_still(client):
    client.run(1.0)
    before = client.pose
    client.run(1.0)
    return client.pose == before


def test_a_script_waits_for_the_stack_and_drives_through_the_door(stack):
    client = stack()
    assert client.state("amcl") == client.state("bt_navigator") == "active"
    assert client.listen(PoseWithCovarianceStamped, "amcl_pose", LATCHED)
    statuses = client.listen(GoalStatus, "goal_status", STATUSES)
    clouds = client.listen(nav2("msg/ParticleCloud"), "particle_cloud", qos_profile_sensor_data)
    goal = client.send("navigate_to_pose", pose=place(2.0, 0.7, 1.0))
    assert client.finish(goal) == SUCCEEDED and not code(goal)
    assert client.pose == pytest.approx((2.0, 0.7, 1.0), abs=0.1)
    assert [status.status for status in statuses][-2:] == [GoalStatus.STATUS_EXECUTING, SUCCEEDED]
    first, last = goal.feedback[1], goal.feedback[-1]
    assert 2.0 < first.distance_remaining < 2.5 and last.distance_remaining < 0.1
    assert (
        6 <= first.estimated_time_remaining.sec <= last.navigation_time.sec and not last.number_of_recoveries
    )
    assert convert.from_pose(last.current_pose.pose) == pytest.approx(client.pose, abs=0.15)
    assert sum(particle.weight for particle in clouds[-1].particles) == pytest.approx(1)


def test_goals_are_preempted_and_canceled(stack):
    client = stack()
    first = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR)
    client.run(1.0)
    second = client.send("follow_waypoints", poses=[BEYOND_THE_DOOR])
    assert client.answer(first.future).status == ABORTED
    client.run(1.0)
    assert client.cancel(second) == CANCELED and stands_still(client)

    third = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR)
    client.run(0.5)
    assert client.call(Trigger, "cancel").success and client.answer(third.future).status == ABORTED
    assert stands_still(client)

    fourth = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR)
    client.run(0.5)
    spin = client.send("spin", target_yaw=0.3)
    assert client.finish(spin) == SUCCEEDED and client.answer(fourth.future).status == ABORTED

    statuses, fifth = (
        client.listen(GoalStatus, "goal_status", STATUSES),
        client.send("wait", time=Duration(sec=1)),
    )
    sixth, target = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR), client.pose @ Pose(0.2)
    client.probe.publisher(PoseStamped, "goal_pose").publish(place(*target))
    assert client.finish(sixth) == ABORTED
    assert client.run(20, lambda: statuses[-1].status == SUCCEEDED)
    assert client.pose == pytest.approx(target, abs=0.1) and client.finish(fifth) == SUCCEEDED


def test_lists_of_poses(stack):
    client = stack()
    through = client.send("navigate_through_poses", poses=[place(0.9, 0.0, 3.0), place(0.8, 0.6, 1.5)])
    assert client.finish(through) == SUCCEEDED and client.pose == pytest.approx((0.8, 0.6, 1.5), abs=0.1)
    assert {message.number_of_poses_remaining for message in through.feedback} == {2, 1}

    waypoints = client.send(
        "follow_waypoints", poses=[place(0.8, 0.8, 1.5), place(9, 9), place(0.6, 0.8, 3.1)]
    )
    assert client.finish(waypoints) == SUCCEEDED and client.pose.distance_to((0.6, 0.8)) < 0.1
    assert {message.current_waypoint for message in waypoints.feedback} >= {0, 2}
    [missed] = waypoints.result.missed_waypoints
    assert getattr(missed, "waypoint_index", getattr(missed, "index", missed)) == 1
    assert getattr(missed, "error_code", 204) == 204


def test_paths_and_their_error_codes(stack):
    client = stack()
    refusals = {
        204: {"goal": place(9, 9)},
        206: {"goal": place(1.37, -0.5)},
        208: {"goal": IN_A_CUPBOARD},
        203: {"goal": place(0, 0), "start": place(9, 9), "use_start": True},
        205: {"goal": place(0, 0), "start": place(1.37, -0.5), "use_start": True},
        202: {"goal": place(0, 0, frame="nowhere")},
        200: {"goal": place(math.inf, 0)},
    }
    for expected, fields in refusals.items():
        client.finish(goal := client.send("compute_path_to_pose", **fields))
        assert is_code(goal, expected), expected
    for action, fields, expected in [
        ("compute_path_through_poses", {"goals": []}, 309),
        ("navigate_to_pose", {"pose": place(9, 9)}, 204),
        ("navigate_through_poses", {"poses": [place(9, 9)]}, 304),
        ("follow_path", {"path": Path()}, 103),
        ("backup", {"target": Point(x=0.1, y=0.1), "speed": 0.1}, 713),
    ]:
        client.finish(goal := client.send(action, **fields))
        assert is_code(goal, expected), action

    client.finish(tour := client.send("compute_path_through_poses", goals=[BEYOND_THE_DOOR, place(0, 0)]))
    points = convert.from_path(tour.result.path)
    assert points[:, 0].max() == pytest.approx(2.0) and np.hypot(*np.diff(points, axis=0).T).max() < 0.051
    client.finish(plan := client.send("compute_path_to_pose", goal=place(0.6, 0.2, 0.5), start=place(9, 9)))
    client.finish(smooth := client.send("smooth_path", path=plan.result.path))
    assert client.pose == (0, 0, 0)
    replaced = client.send("follow_path", path=tour.result.path)
    client.run(0.5)
    drive = client.send("follow_path", path=smooth.result.path)
    assert client.finish(drive) == SUCCEEDED and replaced.status == ABORTED
    assert client.pose == pytest.approx((0.6, 0.2, 0.5), abs=0.1)
    assert drive.feedback[0].distance_to_goal > 0.3 and max(m.speed for m in drive.feedback) > 0.1
    for costmap in ("local_costmap", "global_costmap"):
        assert client.call(nav2("srv/ClearEntireCostmap"), f"{costmap}/clear_entirely_{costmap}")


def test_spin_and_backup(stack):
    client = stack(settings={"driver.goal_tolerance": 0.25, "driver.heading_tolerance": 0.25})  # Nav2's
    spin = client.send("spin", target_yaw=-math.tau, time_allowance=Duration(sec=10))
    assert client.finish(spin) == SUCCEEDED and client.pose == pytest.approx((0, 0, 0), abs=0.12)
    assert spin.feedback[-1].angular_distance_traveled < -6
    for sign in (1, -1):
        before = client.pose
        assert client.finish(client.send("backup", target=Point(x=sign * 0.1), speed=sign * 0.2)) == SUCCEEDED
        assert (before.inverse() @ client.pose).x == pytest.approx(-0.1, abs=0.03)
    client.finish(
        slow := client.send("backup", target=Point(x=0.3), speed=0.02, time_allowance=Duration(sec=1))
    )
    assert is_code(slow, 711) and stands_still(client)
    client.finish(far := client.send("backup", target=Point(x=2.0), speed=0.3))
    assert is_code(far, 714) and not client.nodes["simulator"].simulation.drive.contacts


def test_a_door_that_stays_shut_is_waited_at_and_then_ends_the_goal(stack):
    client = stack([DOOR], settings={"bt_navigator.wait_timeout": 6.0})
    commands, statuses = client.listen(Twist, "cmd_vel"), client.listen(GoalStatus, "goal_status", STATUSES)
    goal = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR)
    client.finish(goal, 120)
    assert is_code(goal, 208) and "blocked" in getattr(goal.result, "error_msg", "blocked")
    assert goal.feedback[-1].number_of_recoveries == 0 and min(c.linear.x for c in commands) >= 0
    assert [status.status for status in statuses[1:]] == [GoalStatus.STATUS_EXECUTING, ABORTED]
    assert not client.nodes["simulator"].simulation.drive.contacts


def test_a_goal_without_any_path_is_met_with_recoveries_and_then_an_abort(stack):
    client = stack(settings={"bt_navigator.recovery_wait": 1.0})
    commands = client.listen(Twist, "cmd_vel")
    client.finish(goal := client.send("navigate_to_pose", pose=IN_A_CUPBOARD))
    assert is_code(goal, 208) and goal.feedback[-1].number_of_recoveries == 3
    assert min(c.linear.x for c in commands) < 0 and client.pose.yaw == pytest.approx(1.57, abs=0.1)


@pytest.mark.parametrize("shut", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_a_behaviour_tree_plans_and_sends_the_path_again_each_second(stack, shut):
    client, drives = stack([DOOR] * shut, settings={"driver.patience": 1.0}), []
    while not (drives and drives[-1].future.done()) and len(drives) < 40:
        if client.finish(plan := client.send("compute_path_to_pose", goal=BEYOND_THE_DOOR)) == ABORTED:
            break
        drives.append(client.send("follow_path", path=plan.result.path, controller_id="FollowPath"))
        client.run(1.0)
    if shut:  # the planner has heard of it from the driver, and forgets when it is told to
        assert is_code(plan, 208)
        client.cancel(drives[-1])
        client.call(nav2("srv/ClearEntireCostmap"), "global_costmap/clear_entirely_global_costmap")
        assert client.finish(client.send("compute_path_to_pose", goal=BEYOND_THE_DOOR)) == SUCCEEDED
    else:
        assert [drive.status for drive in drives] == [ABORTED] * (len(drives) - 1) + [SUCCEEDED]
        assert len(drives) < 13 and client.pose.distance_to((2.0, 0.7)) < 0.1  # 2.2 m at 0.3 m/s


def test_the_panel_starts_pauses_and_shuts_down(stack):
    client = stack(adapt=list, autostart=False)
    commands = client.listen(Twist, "cmd_vel")

    def manage(command):
        managers = [f"lifecycle_manager_{role}" for role in ("localization", "navigation")]
        kind = nav2("srv/ManageLifecycleNodes")
        done = all(client.call(kind, f"{name}/manage_nodes", command=command).success for name in managers)
        return done, *{client.call(Trigger, f"{name}/is_active").success for name in managers}

    assert client.state("amcl") == "unconfigured"
    assert not client.send("navigate_to_pose", pose=BEYOND_THE_DOOR).handle.accepted
    assert manage(STARTUP) == (True, True)
    goal = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR)
    assert client.run(5, lambda: client.pose.x > 0.1)
    assert manage(PAUSE) == (True, False) and client.answer(goal.future).status == ABORTED
    assert commands[-1] == Twist()
    commands.clear()
    client.probe.publisher(Path, "plan").publish(Path(header=place(0, 0).header, poses=[place(1, 0)]))
    assert stands_still(client) and not commands
    assert manage(RESUME) == (True, True) and stands_still(client)
    assert client.finish(client.send("navigate_to_pose", pose=place(*client.pose @ Pose(0.2)))) == SUCCEEDED
    assert manage(RESET) == (True, False) and client.state("driver") == "unconfigured"
    assert manage(SHUTDOWN) == (True, False) and manage(STARTUP) == (False, False)


def test_coverage_is_an_action_that_gives_way_to_a_goal(stack):
    client = stack(adapt=list)
    area = [place(x, y) for x, y in [(-0.3, -0.3), (0.6, -0.3), (0.6, 0.3), (-0.3, 0.3)]]
    job = client.send("cover_area", poses=area)
    assert client.run(10, lambda: len(job.feedback) > 10)
    assert client.cancel(job) == CANCELED and stands_still(client)
    job = client.send("cover_area", poses=area)
    assert client.run(10, lambda: len(job.feedback) > 5)
    assert client.finish(client.send("navigate_to_pose", pose=place(0.0, 0.0))) == SUCCEEDED
    assert job.status == ABORTED and stands_still(client)
    job = client.send("cover_area", poses=area)
    assert client.finish(job, 120) == SUCCEEDED
    assert job.feedback[0].number_of_poses_remaining > 20 > job.feedback[-1].number_of_poses_remaining


def test_the_relay_hands_plans_to_a_follow_path_server(stack):
    """The driver stands in for Nav2's controller: it hears nothing but the action."""

    def with_relay(nodes):
        driver = next(node for node in nodes if node.name == "driver")
        deaf = replace(driver, remap={name: f"unused/{name}" for name in ("plan", "goal_status", "cancel")})
        relay = NodeDescription("relay", "controller_relay", {"use_sim_time": True}, driver.remap)
        return [*(node for node in nodes if node.name not in ("driver", *SPARE)), deaf, relay]

    client = stack(adapt=with_relay)
    goal = client.send("navigate_to_pose", pose=BEYOND_THE_DOOR)
    assert client.run(10, lambda: client.pose.x > 0.1)
    assert client.cancel(goal) == CANCELED and stands_still(client)
    assert client.finish(client.send("navigate_to_pose", pose=place(0.6, 0.0, 0.5))) == SUCCEEDED
    assert client.pose == pytest.approx((0.6, 0.0, 0.5), abs=0.1)

    jobs, statuses = set(), client.listen(GoalStatus, "goal_status", STATUSES)
    client.nodes["driver"].jobs.listeners.append(lambda status: jobs.add(status.id))
    lanes = convert.to_path([[0.6, 0.0], [0.6, 0.8], [0.4, 0.8], [0.4, 0.0]], place(0, 0).header)
    client.probe.publisher(Path, "plan").publish(lanes)
    assert client.run(40, lambda: len(statuses) == 3) and statuses[-1].status == SUCCEEDED
    assert len(jobs) == 2 and client.pose.distance_to((0.4, 0.0)) < 0.1
