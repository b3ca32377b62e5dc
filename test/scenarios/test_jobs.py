"""A goal's way to the wheels under skewed clocks, pauses, holds, doors and poor bases."""

from contextlib import ExitStack

import pytest
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from std_msgs.msg import Bool

from robolab_ros.core.faults import DeadMotor, Held
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.jobs import Cause
from robolab_ros.ros.messages.fences import fences_to_markers
from robolab_ros.ros.qos import LATCHED
from support.nav2 import SUCCEEDED, place
from support.two_rooms import FAR_DOOR, GOAL, NEAR_DOOR, rooms, shut


@pytest.fixture
def start(tmp_path):
    with ExitStack() as resources:
        yield lambda *arguments, **options: resources.enter_context(rooms(tmp_path, *arguments, **options))


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


@pytest.mark.parametrize("offset", [slow(-0.005), -0.2, 0.2])
def test_a_skewed_clock_changes_nothing(start, offset):
    rig = start(faults=[{"type": "clock_skew", "node": "driver", "offset": offset}])
    rig.go()
    rig.client.run(7.0)  # on the way: the arrival can add up to 0.02 s to the estimate
    assert rig.client.nodes["driver"].health.values["command delay"][:4] in ("0.10", "0.11")
    assert rig.arrives(seconds=7.5)


@pytest.mark.parametrize("offset", [slow(0.0), slow(0.2)])
def test_the_navigators_clock_does_not_enter_the_drivers_delay(start, offset):
    rig = start(faults=[{"type": "clock_skew", "node": "bt_navigator", "offset": offset}])
    rig.go()
    assert rig.arrives(seconds=14.5)
    assert rig.client.nodes["driver"].health.values["command delay"][:4] == "0.11"


def test_a_cancel_ends_a_goal_that_waits_for_a_path(start):
    rig = start("goto")
    fences = rig.client.probe.publisher(
        type(fences_to_markers(Fences(), place(0, 0).header)), "fences", LATCHED
    )
    fences.publish(fences_to_markers(Fences(walls={"wall": [[2, 0], [2, 5]]}), place(0, 0).header))
    rig.client.probe.publisher(PoseStamped, "goal_pose").publish(place(*GOAL))
    assert rig.stands(0.5) and "close every route" in rig.said()
    assert rig.call("cancel")
    fences.publish(fences_to_markers(Fences(), place(0, 0).header))
    assert rig.stands() and "gave up" not in rig.said()


@pytest.mark.parametrize("stack", ["navigate", slow("goto")])
def test_a_pause_keeps_the_goal_and_a_cancel_ends_it_without_an_error(start, stack):
    rig = start(
        stack,
        settings={
            "driver.patience": 1.0,
            **({"bt_navigator.stall_timeout": 3.0} if stack == "navigate" else {}),
        },
    )
    rig.go(seconds=3)
    assert rig.call("pause") and rig.stands(5) and rig.goals.busy and "paused" in rig.said()
    assert rig.call("resume") and rig.moves_within(1)
    assert rig.call("pause") and rig.call("cancel") and rig.goals.cancelled
    assert rig.call("resume") and rig.stands()
    rig.go()
    assert rig.arrives() and not rig.said(DiagnosticStatus.ERROR)


@pytest.mark.parametrize("prefix", ["", slow("coverage_planner/")])
def test_a_pause_keeps_a_coverage_job(start, prefix):
    rig = start(coverage=True)
    job = rig.client.send(
        "cover_area", poses=[place(x, y) for x, y in [(0.7, 0.7), (1.6, 0.7), (1.6, 1.3), (0.7, 1.3)]]
    )
    assert rig.moves_within(5)
    assert rig.call(f"{prefix}pause") and rig.stands() and not job.future.done()
    assert rig.call(f"{prefix}resume") and rig.client.finish(job) == SUCCEEDED


@pytest.mark.parametrize(
    "joystick", [slow({}), {"speed": 0.2, "turn": 0.35}], ids=["emergency stop", "joystick"]
)
def test_a_held_base_is_named_and_waited_for_without_a_recovery(start, joystick):
    rig = start(settings={"driver.patience": 2.0, "bt_navigator.stall_timeout": 4.0})
    rig.go(seconds=2)
    now = rig.simulation.time
    rig.drive.faults = Held(now, now + 12), Held(now + 4, now + 9, **joystick)
    rig.client.run(12)
    assert "does not follow" in rig.said() and not rig.client.nodes["bt_navigator"].navigator.task.recoveries
    assert min(command.linear.x for command in rig.commands) >= 0
    assert rig.moves_within(2) and rig.arrives()


def test_a_lock_topic_tells_it_outright(start):
    rig = start(settings={"driver.hold_timeout": 1.0})
    lock = rig.client.probe.publisher(Bool, "base_lock")
    rig.go(seconds=2)
    lock.publish(Bool(data=True))
    assert rig.stands(3) and "locked" in rig.said() and rig.goals.busy
    lock.publish(Bool(data=False))
    assert rig.moves_within(1)


def test_a_base_that_is_held_for_good_ends_the_goal_with_that_cause(start):
    rig = start(settings={"driver.hold_timeout": 2.0}, faults=[{"type": "held"}])
    rig.go()
    assert rig.ends(8) is Cause.BASE_HELD


@pytest.mark.slow
def test_it_takes_another_way_when_a_door_is_shut(start):
    rig = start(doors=[shut(NEAR_DOOR)])
    rig.go()
    assert rig.arrives(seconds=50)


@pytest.mark.parametrize(
    ("stack", "robot", "seconds"),
    [
        slow("navigate", "neato", 25),
        ("goto", "jackal", 15),
        slow("navigate", "cart", 70),
    ],
)
def test_it_waits_well_clear_of_the_only_door_and_goes_on_when_it_opens(start, stack, robot, seconds):
    rig = start(stack, robot, doors=[shut(NEAR_DOOR, end=seconds)])
    rope = fences_to_markers(Fences(walls={"rope": FAR_DOOR}), place(0, 0).header)
    rig.client.probe.publisher(type(rope), "fences", LATCHED).publish(rope)
    rig.go(seconds=seconds - 5)
    assert rig.stands() and rig.goals.busy and "waiting for the way at" in rig.said()
    assert 3.0 - rig.drive.pose.x - rig.simulation.robot.radius > 0.5
    assert rig.moves_within(3) and rig.arrives()


@pytest.mark.parametrize(
    ("robot", "fault"),
    [
        ("neato", {"type": "deadband", "turn": 0.3}),
        slow("waffle", {"type": "deadband", "turn": 0.3, "speed": 0.05}),
        slow("neato", {"type": "lag", "time_constant": 0.5}),
        ("jackal", {"type": "lag", "time_constant": 0.5}),
        ("jackal", {"type": "weak_brakes", "share": 0.5}),
    ],
)
def test_a_poor_base_arrives_where_it_comes_to_rest(start, robot, fault):
    rig = start(robot=robot, faults=[fault])
    rig.go()
    assert rig.arrives(seconds=30) and "does not follow" not in rig.said()


@pytest.mark.parametrize(("robot", "wheel"), [("neato", "left"), ("jackal", "right")])
def test_a_dead_motor_stops_it_within_three_seconds_and_is_named(start, robot, wheel):
    rig = start(robot=robot)
    rig.go(seconds=1.2)
    rig.drive.faults = (DeadMotor(rig.simulation.time, wheel=wheel),)
    assert rig.ends(2.4) is Cause.MOTOR_FAULT and f"the {wheel} wheel" in rig.goals.outcome.reason
    rig.client.run(0.6)
    assert not any(rig.drive.velocity) and not rig.drive.contacts


def test_each_bad_goal_gets_its_own_message(start):
    rig = start()
    for goal, cause, words in [
        ((3.05, 2.5), Cause.GOAL_OCCUPIED, "is in an obstacle"),
        ((9.0, 2.5), Cause.GOAL_OUTSIDE_MAP, "is off the map"),
        ((2.9, 2.5), Cause.GOAL_OCCUPIED, "the robot needs"),
    ]:
        rig.go(goal)
        assert rig.ends(1) is cause and words in rig.goals.outcome.reason
