"""The client of jobs, with our server and with a controller that only has `goal_status`."""

import pytest
from action_msgs.msg import GoalStatus
from nav_msgs.msg import Path

from robolab_ros.core.jobs import Cause
from robolab_ros.nodes.driver import DriverNode
from robolab_ros.ros.driving.job_client import JobClient
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from support.bench import Probe

EXECUTING, SUCCEEDED, ABORTED = (
    GoalStatus.STATUS_EXECUTING,
    GoalStatus.STATUS_SUCCEEDED,
    GoalStatus.STATUS_ABORTED,
)


class Sender:
    def __init__(self, bench, name="sender"):
        self.bench, self.causes = bench, []
        node = bench.start(Probe, name=name)
        self.client = JobClient(node, Path, "plan", on_end=lambda outcome: self.causes.append(outcome.cause))

    def send(self, x=1.0):
        self.client.send(convert.to_path([[0, 0], [x, 0]], self.bench.header("odom")))
        self.bench.graph.settle()

    def hear(self, status, stamp):
        message = GoalStatus(status=status)
        message.goal_info.stamp = convert.to_stamp(stamp)
        self.bench.publish("goal_status", message, LATCHED)


@pytest.mark.parametrize("skew", [-50.0, 50.0])
def test_another_controller_is_understood_whatever_its_clock_says(bench, skew):
    sender = Sender(bench)
    sender.hear(SUCCEEDED, bench.time + skew)
    sender.send()
    sender.hear(SUCCEEDED, bench.time + skew)  # of the job before
    assert not sender.causes
    sender.hear(EXECUTING, bench.time + skew + 1)
    sender.hear(SUCCEEDED, bench.time + skew + 1)
    assert sender.causes == [Cause.ARRIVED]


def test_its_answer_to_an_empty_plan_does_not_end_the_next_job(bench):
    sender = Sender(bench)
    sender.send()
    sender.hear(EXECUTING, 1)
    sender.client.withdraw()
    sender.send()
    for status, stamp in (ABORTED, 2), (EXECUTING, 3):
        sender.hear(status, stamp)
    assert not sender.causes
    sender.hear(ABORTED, 3)
    assert sender.causes == [Cause.NO_PROGRESS]


def test_a_job_is_replaced_by_another_senders_and_not_by_its_own(bench):
    bench.start(DriverNode)
    first, second = Sender(bench), Sender(bench, "second")
    first.send()
    first.send()
    assert not first.causes
    second.causes.clear()
    second.send(2.0)
    assert (set(first.causes), second.causes) == ({Cause.REPLACED}, [])


def test_a_driver_that_restarts_during_a_pause_stays_paused(bench):
    driver, sender = bench.start(DriverNode), Sender(bench)
    sender.send()
    sender.client.command("pause")
    bench.graph.settle()
    bench.graph.remove(driver)
    driver = bench.start(DriverNode)
    bench.wait(2.5)
    assert driver.driver.hold.cause is Cause.PAUSED and sender.causes == [Cause.RESTARTED]
