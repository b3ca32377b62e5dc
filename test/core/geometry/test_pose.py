import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation, Slerp

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform

lengths, angles = st.floats(-50, 50), st.floats(-3.1, 3.1)
poses = st.builds(Pose, lengths, lengths, angles)
transforms = st.builds(Transform.from_pose, poses, lengths, angles, st.floats(-1.5, 1.5))


def matrix(thing):
    translation, rotation = Transform.from_pose(thing) if isinstance(thing, Pose) else thing
    result = np.eye(4)
    result[:3, :3], result[:3, 3] = Rotation.from_quat(rotation).as_matrix(), translation
    return result


@given(st.tuples(poses, poses) | st.tuples(transforms, transforms))
def test_composing_and_inverting_agree_with_matrices(pair):
    first, second = pair
    assert matrix(first @ second) == pytest.approx(matrix(first) @ matrix(second), abs=1e-9)
    assert matrix(first.inverse()) == pytest.approx(np.linalg.inv(matrix(first)), abs=1e-9)


@given(poses, poses)
def test_points_and_relative_poses_agree_with_matrices(first, second):
    assert first.apply(second.position) == pytest.approx((matrix(first) @ matrix(second))[:2, 3], abs=1e-9)
    assert matrix(first @ first.to(second)) == pytest.approx(matrix(second), abs=1e-9)


@given(poses, st.floats(-3, 3), st.floats(-7, 7))
def test_an_arc_is_the_limit_of_many_straight_steps(pose, distance, turn):
    headings = pose.yaw + turn * (np.arange(2000) + 0.5) / 2000
    end = pose.position + distance * np.array([np.cos(headings).mean(), np.sin(headings).mean()])
    assert pose.advance(distance, turn).position == pytest.approx(end, abs=1e-5)


@given(transforms, transforms, st.floats(0, 1))
def test_interpolation_turns_at_a_steady_rate(first, second, share):
    expected = Slerp([0, 1], Rotation.from_quat([first.rotation, second.rotation]))(share)
    assert matrix(first.interpolate(second, share))[:3, :3] == pytest.approx(expected.as_matrix(), abs=1e-6)


@given(poses, angles, st.floats(-1.5, 1.5))
def test_roll_pitch_and_yaw_are_about_fixed_axes(pose, roll, pitch):
    transform = Transform.from_pose(pose, 0.0, roll, pitch)
    expected = Rotation.from_euler("xyz", [roll, pitch, pose.yaw]).as_matrix()
    assert transform.plane == pytest.approx(expected[:2, :2].T, abs=1e-9)
    assert transform.pose == pytest.approx(pose, abs=1e-9)
