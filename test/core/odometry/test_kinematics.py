import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.odometry.kinematics import STOP, DriveLimits, Velocity

LIMITS = DriveLimits()
velocities = st.builds(Velocity, st.floats(-5, 5), st.floats(-20, 20))


def test_known_wheel_speeds():
    assert Velocity.from_wheels(0.2, 0.2, 0.5) == (0.2, 0.0)
    assert Velocity.from_wheels(-0.1, 0.1, 0.5) == (0.0, 0.4)  # the right wheel ahead turns left
    assert Velocity(0.1, 0.4).wheels(0.5) == (0.0, 0.2)  # about the left wheel


@given(velocities)
def test_inverse_kinematics_undoes_forward(velocity):
    assert Velocity.from_wheels(*velocity.wheels(0.3), 0.3) == pytest.approx(velocity, abs=1e-12)


@given(velocities)
def test_limits_keep_the_arc_and_slow_no_more_than_needed(wanted):
    got = LIMITS.within_speed(wanted)
    wheel = max(map(abs, got.wheels(LIMITS.wheel_separation)))
    load = max(wheel / LIMITS.max_speed, abs(got.turn) / LIMITS.max_turn_rate)
    assert load == pytest.approx(1) or (got == wanted and load < 1)
    assert got.forward * wanted.turn == pytest.approx(got.turn * wanted.forward, abs=1e-9)


@given(velocities, velocities, st.floats(0.001, 2))
def test_no_wheel_accelerates_past_its_limit(current, wanted, duration):
    got = LIMITS.approach(current, wanted, duration)
    before, after = current.wheels(LIMITS.wheel_separation), got.wheels(LIMITS.wheel_separation)
    change, most = (
        max(abs(a - b) for a, b in zip(before, after, strict=True)),
        LIMITS.max_acceleration * duration,
    )
    assert change == pytest.approx(most) or (got == wanted and change < most)


@given(st.floats(-1, 10), st.floats(0, 1))
def test_stopping_speed_uses_up_the_distance(distance, delay):
    speed = LIMITS.stopping_speed(distance, delay)
    assert speed * delay + speed**2 / (2 * LIMITS.max_acceleration) == pytest.approx(
        max(distance, 0), abs=1e-9
    )


@pytest.mark.parametrize("angle", [0.02, 1.0, -math.pi])
def test_a_spin_ends_at_its_angle_without_overshoot(angle):
    left, velocity = angle, STOP
    for _ in range(100):
        velocity = LIMITS.approach(velocity, LIMITS.spin(left), 0.05)
        left -= velocity.turn * 0.05
        assert left * angle >= 0
    assert abs(left) < 1e-3


def test_a_limit_on_reversing_and_on_the_turning_acceleration_holds():
    limits = DriveLimits(max_reverse_speed=0.1, max_turn_acceleration=0.5)
    assert limits.within_speed(Velocity(-0.2, 0.4)) == pytest.approx((-0.1, 0.2))
    assert limits.within_speed(Velocity(0.2, 0.4)) == (0.2, 0.4)
    assert limits.approach(Velocity(), Velocity(0.1, 1.0), 0.1) == pytest.approx((0.005, 0.05))
    assert limits.braking_time(limits.spin(1.0)) * limits.spin(1.0).turn / 2 < 1.0
