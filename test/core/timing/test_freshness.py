from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.timing.freshness import Freshness
from robolab_ros.core.timing.lidar_timing import LidarTiming
from support.sweeping import CORRIDOR, ROOM, Drive


def heard(period, latency, count=12, clock=0.0, lost=()):
    """A sensor's record, and when its last reading came. Each is stamped at its first beam."""
    freshness = Freshness()
    for index in range(count):
        start = 100 + index * period
        if index not in lost:
            freshness.arrived(start + clock, start + period + latency)
            freshness.used(start + period + clock, start + period + latency)
    return freshness, start + period + latency


@pytest.mark.parametrize(("period", "latency"), [(1 / 3, 0.1), (0.2, 0.14), (0.1, 0.0), (1.0, 0.3)])
def test_one_lost_reading_is_borne_and_silence_is_not(period, latency):
    freshness, last = heard(period, latency, lost=(5, 8))
    assert freshness.period == pytest.approx(period)
    assert freshness.is_fresh(last + 2.1 * period)
    assert not freshness.is_fresh(last + max(0.46, 2.3 * period))
    assert not freshness.diagnosis(last)


def test_a_given_timeout_limits_the_age_of_the_last_beam():
    freshness, last = heard(0.2, 0.1)
    assert freshness.is_fresh(last + 0.14, timeout=0.25)
    assert not freshness.is_fresh(last + 0.16, timeout=0.25)


@pytest.mark.parametrize(("clock", "words"), [(4.0, "3.9 s ahead of"), (-7.0, "7.1 s behind")])
def test_a_wrong_clock_is_named_with_its_offset(clock, words):
    freshness, last = heard(0.1, 0.0, clock=clock)
    assert not freshness.is_fresh(last)
    assert words in freshness.diagnosis(last)


def frozen_after(drive, scan_at):
    lidar = LidarTiming()
    for stamp in drive.stamps():
        lidar.freshness.arrived(stamp, stamp)
        try:
            lidar.correct(scan_at(stamp), drive.odometry, stamp)
        except InputError:
            assert "frozen" in lidar.complaint(stamp)
            return stamp - 100
    assert lidar.complaint(stamp) is None
    return None


@pytest.mark.parametrize(("walls", "noise"), [(ROOM, 0.01), (ROOM, 0.0), (CORRIDOR, 0.01)])
@pytest.mark.parametrize("motion", [(0.3, 0.0), (0.0, 1.0)])
def test_a_repeated_scan_is_frozen_once_the_robot_moves(walls, noise, motion):
    drive = Drive([(2, 0, 0), (2, *motion)], walls)
    first = drive.scan(100.0, noise=noise)
    assert 2.0 < frozen_after(drive, lambda stamp: replace(first, stamp=stamp)) < 2.7


@pytest.mark.parametrize("rounding", [1e-6, 1e-3, 0.01])
def test_a_bare_corridor_is_not_frozen_even_to_a_perfect_lidar(rounding):
    drive = Drive([(20, 0.5, 0)], CORRIDOR)
    first = drive.scan(100.0, noise=0.0)
    first = replace(first, ranges=np.round(first.ranges / rounding) * rounding)
    assert frozen_after(drive, lambda stamp: replace(first, stamp=stamp)) is None


def test_open_floor_is_not_frozen():
    drive = Drive([(3, 0.5, 0.5)])
    assert frozen_after(drive, lambda stamp: drive.scan(stamp, reach=0.5)) is None


def test_a_driver_that_publishes_each_scan_twice_is_not_frozen():
    drive = Drive([(4, 0.5, 0.5)])
    scans = [drive.scan(stamp) for stamp in drive.stamps()]
    assert frozen_after(drive, lambda t: replace(scans[round((t - 100.2) / 0.2) // 2 * 2], stamp=t)) is None
