"""Missions that once failed, on the real stack."""

from dataclasses import replace
from pathlib import Path

import pytest

from robolab_ros.formats.missions import load_mission
from robolab_ros.soak.own_stack import launch
from robolab_ros.soak.play import play
from robolab_ros.soak.stack import Cause

MISSIONS = sorted(Path(__file__).with_name("missions").glob("*.yaml"))


@pytest.mark.parametrize("path", MISSIONS, ids=lambda path: path.stem)
def test_it_reaches_every_goal_and_breaks_no_rule(path):
    mission = load_mission(path)
    report = play(mission, launch)
    assert (report.breach, report.reached) == (None, len(mission.goals))


def test_a_sill_across_the_only_door_is_tried_on_both_sides_and_ends_the_goal_as_stuck():
    mission = load_mission(Path(__file__).with_name("missions") / "foot_in_a_doorway.yaml")
    sill = {"corners": [[2.4, 0.5], [2.6, 0.5], [2.6, 1.5], [2.4, 1.5]], "top": 0.04}
    report = play(replace(mission, objects=[sill]), launch)
    assert (report.breach, report.results[0].cause, len(report.unavoidable)) == (None, Cause.STUCK, 3)
