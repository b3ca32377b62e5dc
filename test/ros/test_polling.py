"""Not in step, where nothing is polled. Each wait ends on its condition, so a busy machine only slows it."""

import time

import pytest
from geometry_msgs.msg import PointStamped, PoseStamped
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Empty

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.nodes.missions.goal_sender import GoalSenderNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfListener, TfPublisher
from support.bench import Probe

BASE = ("odom", "base_link")


class Sleeper(Probe):
    polls_time = True


@pytest.fixture
def graph():
    with private_domain(), Graph(in_step=False) as graph:
        yield graph


def until(condition, meanwhile):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        meanwhile()


def waking(node):
    return {subscription.topic_name for subscription in node.subscriptions}


def clock_of(graph):
    publisher = graph.add(Probe).publisher(Clock, "/clock")
    return lambda seconds: publisher.publish(Clock(clock=convert.to_stamp(seconds)))


def test_time_is_known_without_the_executor_until_a_timer_needs_it(graph):
    node, tell = graph.add(Sleeper, {"use_sim_time": True}, name="sleeper"), clock_of(graph)
    assert "/clock" not in waking(node)
    until(lambda: node.now() == 7, lambda: tell(7))
    assert node.header("").stamp.sec == 7
    ticks = []
    node.every(1.0, lambda: ticks.append(node.now()))
    until(lambda: ticks, lambda: (tell(8.5), graph.serve(0.01)))
    assert ticks == [8.5]


def test_a_node_that_has_not_asked_is_woken_by_the_clock(graph):
    assert "/clock" in waking(graph.add(Probe, {"use_sim_time": True}))


def test_time_jumps_back_before_a_callback_and_never_within_one(graph):
    node, tell = graph.add(Sleeper, {"use_sim_time": True}, name="sleeper"), clock_of(graph)
    events = []
    node.time_jump_hooks.append(lambda: events.append("jump"))
    node.subscribe(Empty, "knock", lambda _: events.append(node.now()))
    until(lambda: node.now() == 50, lambda: tell(50))
    tell(2)
    assert (node.now(), events) == (50, [])
    knock = node.publisher(Empty, "knock")
    until(lambda: 2 in events, lambda: (tell(2), knock.publish(Empty()), graph.serve(0.01)))
    assert events[events.index(2) - 1] == "jump"
    assert events.count("jump") == 1


def test_a_goal_is_not_sent_before_the_time_is_known(graph):
    goals, turns, tell = [], [], clock_of(graph)
    sender = graph.add(GoalSenderNode, {"use_sim_time": True, "goal": [1.0, 2.0]})
    sender.subscribe(PoseStamped, "goal_pose", goals.append)
    sender.every(sender.period, lambda: turns.append(1), wall_clock=True)
    until(lambda: len(turns) > 2, lambda: graph.serve(0.01))
    until(lambda: goals, lambda: (tell(7), graph.serve(0.01)))
    assert goals[0].header.stamp.sec == 7


def test_tf_wakes_a_node_only_while_a_message_waits_for_it(graph):
    node, sender = graph.add(Probe, name="listener"), TfPublisher(graph.add(Probe))
    tf, placed = TfListener(node), []
    put = tf.message_filter("point", lambda message: placed.append(tf.pose(*BASE, message.header.stamp).x))

    def send(seconds):
        sender.send(convert.to_stamp(seconds), {BASE: Pose(seconds)})

    until(lambda: "/tf" not in waking(node), lambda: (send(1), time.sleep(0.05), *map(graph.serve, [0] * 4)))
    send(2)
    until(lambda: tf.pose(*BASE).x == 2, lambda: None)  # no executor has run
    put(PointStamped(header=node.header("base_link", convert.to_stamp(2.5))))
    assert "/tf" in waking(node)
    send(3)
    until(lambda: placed, lambda: graph.serve(0.01))
    assert placed == [pytest.approx(2.5)]
