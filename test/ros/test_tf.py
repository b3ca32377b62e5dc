import math

import pytest
from geometry_msgs.msg import PointStamped

from robolab_ros.core.geometry.frames import TransformMissing
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfListener, TfPublisher
from support.bench import Probe

BASE = ("odom", "base_link")


@pytest.fixture
def node(bench):
    return bench.start(Probe, name="listener")


@pytest.fixture
def tf(node):
    return TfListener(node)


def test_it_chains_interpolates_and_never_extrapolates(bench, tf):
    bench.send_tf({("base_link", "laser"): Pose(1, 0, math.pi)}, static=True)
    bench.send_tf({BASE: Pose(2, 0, 1.0)}, time=100)
    bench.send_tf({BASE: Pose(0, 0, 0.0)}, time=99)
    halfway = Pose(1, 0, 0.5) @ Pose(1, 0, math.pi)
    assert tf.pose("odom", "laser", convert.to_stamp(99.5)) == pytest.approx(halfway)
    assert tf.pose("laser", "odom", convert.to_stamp(99.5)) == pytest.approx(halfway.inverse())
    bench.wait(0.5)
    assert tf.latest(*BASE) == (pytest.approx((2, 0, 1)), pytest.approx(0.5))
    for frames, time in [(BASE, 100.1), (BASE, 98.9), (("map", "laser"), 100)]:
        with pytest.raises(TransformMissing):
            tf.pose(*frames, convert.to_stamp(time))


def test_a_message_waits_for_its_transform_and_the_node_says_so(bench, node, tf):
    placed = []
    look_up = tf.message_filter(
        "point", lambda message: placed.append(tf.pose(*BASE, message.header.stamp).x)
    )
    node.subscribe(PointStamped, "point", look_up)
    bench.publish("point", PointStamped(header=bench.header("base_link", 100.5)))
    bench.send_tf({BASE: Pose(0)})
    bench.wait(2.0)
    assert not placed
    assert "point is waiting for a transform" in bench.said(node)
    bench.send_tf({BASE: Pose(3)})
    assert placed == [pytest.approx(0.75)]


def test_a_jump_back_clears_all_but_static_transforms(bench, tf):
    bench.send_tf({("base_link", "laser"): Pose(1)}, static=True)
    bench.send_tf({BASE: Pose(5)})
    bench.jump(20.0)
    with pytest.raises(TransformMissing):
        tf.pose(*BASE)
    bench.send_tf({BASE: Pose(1)})
    assert tf.pose("odom", "laser").x == 2


def test_a_looping_bag_needs_no_clock(bench, tf):
    bench.send_tf({BASE: Pose(5)})
    bench.send_tf({BASE: Pose(1)}, time=50)
    assert tf.pose(*BASE).x == 1


def test_a_transform_with_nan_is_refused(bench, node, tf):
    bench.send_tf({BASE: Pose(5)})
    bench.send_tf({BASE: Pose(math.nan)}, time=100.1)
    assert tf.pose(*BASE).x == 5
    bench.graph.settle()
    assert "/tf refused" in bench.said(node)


@pytest.mark.parametrize("remap", [{}, {"/tf": "tf", "/tf_static": "tf_static"}])
def test_a_namespace_works_with_and_without_its_own_tf(bench, remap):
    sender, receiver = (bench.start(Probe, remap, name, "robot1") for name in ("sender", "receiver"))
    TfPublisher(sender).send_static({BASE: Pose(4)})
    late, outside = TfListener(receiver), TfListener(bench.probe)
    bench.graph.settle()
    assert late.pose(*BASE).x == 4
    if remap:
        with pytest.raises(TransformMissing):
            outside.pose(*BASE)
