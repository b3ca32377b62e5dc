"""rclpy's own serializer is the oracle."""

import struct

import pytest
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import TransformStamped, Twist, Vector3
from hypothesis import given
from hypothesis import strategies as st
from rclpy.serialization import deserialize_message, serialize_message
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState
from std_msgs.msg import Header

from robolab_ros.core.errors import InputError
from robolab_ros.ros import cdr
from robolab_ros.ros.tf import TFMessage

texts = st.text(st.characters(min_codepoint=1, exclude_categories=["Cs"]), max_size=9)
numbers = st.floats(allow_nan=False, allow_infinity=False)
stamps = st.integers(-(10**18), 2 * 10**18)
links = st.builds(cdr.Link, stamps, texts, texts, st.tuples(*[numbers] * 7))


def header(stamp, frame=""):
    return Header(stamp=Time(sec=stamp // 10**9, nanosec=stamp % 10**9), frame_id=frame)


def stamped(link):
    message = TransformStamped(header=header(link.stamp, link.parent), child_frame_id=link.child)
    place, turn = message.transform.translation, message.transform.rotation
    place.x, place.y, place.z, turn.x, turn.y, turn.z, turn.w = link.values
    return message


@given(st.lists(links, max_size=4))
def test_transforms(chosen):
    message = TFMessage(transforms=[stamped(link) for link in chosen])
    assert cdr.read_transforms(serialize_message(message)) == chosen
    assert deserialize_message(cdr.write_transforms(chosen), TFMessage) == message


@given(stamps, texts, st.lists(texts, max_size=3), *[st.lists(numbers, max_size=3)] * 2)
def test_joints(stamp, frame, names, positions, velocities):
    message = JointState(header=header(stamp, frame), name=names, position=positions, velocity=velocities)
    assert cdr.read_joints(serialize_message(message)) == (stamp, names, tuple(positions), tuple(velocities))


@given(stamps, texts, texts, texts, st.dictionaries(texts, texts, max_size=3))
def test_diagnostics(stamp, name, hardware_id, words, values):
    pairs = [KeyValue(key=key, value=value) for key, value in values.items()]
    status = DiagnosticStatus(level=b"\x02", name=name, message=words, hardware_id=hardware_id, values=pairs)
    written = cdr.write_diagnostics(stamp, name, hardware_id, b"\x02", words, values)
    assert deserialize_message(written, DiagnosticArray) == DiagnosticArray(
        header=header(stamp), status=[status]
    )
    twice = DiagnosticArray(header=header(stamp, words), status=[status, status])
    assert cdr.read_reporters(serialize_message(twice)) == [(name, hardware_id)] * 2


@given(numbers, numbers)
def test_twist(forward, turn):
    expected = Twist(linear=Vector3(x=forward), angular=Vector3(z=turn))
    assert deserialize_message(cdr.write_twist(forward, turn), Twist) == expected


def test_a_clock_in_either_byte_order():
    assert cdr.read_clock(serialize_message(Clock(clock=Time(sec=3, nanosec=7)))) == 3_000_000_007
    assert cdr.read_clock(bytes(4) + struct.pack(">iI", 3, 7)) == 3_000_000_007


def test_a_message_that_is_cut_short_is_refused():
    whole = cdr.write_transforms([cdr.Link(1, "odom", "base_link", (0.0,) * 7)])
    for length in range(len(whole)):
        with pytest.raises(InputError, match="cut short"):
            cdr.read_transforms(whole[:length])
