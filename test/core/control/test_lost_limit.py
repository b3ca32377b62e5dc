import pytest

from robolab_ros.core.control.lost_limit import LostLimit


def driven_while_lost(limit, fence_gap=0.45, arriving=False, fenced=False):
    """Metres, in steps of 0.1, until the rule stops it."""
    rule = LostLimit()
    rule.found(fence_gap)
    rule.lost(10.0)
    return 0.1 * sum(
        not rule.must_stop(10.0, 0.1, limit, arriving=arriving, fenced=fenced) for _ in range(50)
    )


def test_a_lost_robot_drives_as_far_as_the_limit_or_the_nearest_fence():
    assert driven_while_lost(1.05) == pytest.approx(1.0)
    assert driven_while_lost(1.05, fenced=True) == pytest.approx(0.4)
    assert driven_while_lost(0.25, fenced=True) == pytest.approx(0.2)


def test_a_lost_robot_does_not_arrive():
    assert driven_while_lost(5.0, arriving=True) == 0


def test_it_stands_until_it_is_found_or_the_localizer_has_gone():
    rule = LostLimit()

    def stops(now, step):
        return rule.must_stop(now, step, 1.0, arriving=False, fenced=False)

    assert not stops(0.0, 9.0)
    rule.lost(1.0)
    assert stops(1.0, 2.0) and stops(1.1, 0.0)
    assert not stops(3.1, 0.1)
    rule.found(0.0)
    rule.lost(4.0)
    assert not stops(4.0, 0.5)
