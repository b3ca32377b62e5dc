"""Missions that once failed, on the real stack."""

from pathlib import Path

import pytest

from robolab_ros.formats.missions import load_mission
from robolab_ros.soak.own_stack import launch
from robolab_ros.soak.play import play

MISSIONS = sorted(Path(__file__).with_name("missions").glob("*.yaml"))


@pytest.mark.parametrize("path", MISSIONS, ids=lambda path: path.stem)
def test_it_reaches_every_goal_and_breaks_no_rule(path):
    mission = load_mission(path)
    report = play(mission, launch)
    assert (report.breach, report.reached) == (None, len(mission.goals))
