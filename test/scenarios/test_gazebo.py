"""Scenarios in Gazebo. benchmarks/score_gazebo.py has the longer ones."""

import pytest

from robolab_ros.core.errors import InputError
from support.gazebo import need_gazebo


def test_the_gauntlet_is_won_in_gazebo(scenario, tmp_path):
    need_gazebo()
    result = scenario("gauntlet", sim="gazebo")
    assert (result["success"], result["contacts"]) == (True, 0), result["reason"]
    assert len((tmp_path / "run" / "truth.tum").read_text().splitlines()) >= result["sim_time"] / 0.05 - 1


@pytest.mark.slow
def test_a_sensor_that_the_export_lacks_is_named(scenario):
    need_gazebo()
    with pytest.raises(InputError, match="has no ground sensor"):
        scenario("line_follow", sim="gazebo")


@pytest.mark.parametrize(
    ("choice", "hint"), [({"sim": "gazeebo"}, "'gazebo'"), ({"conditions": "feld"}, "'field'")]
)
def test_a_misspelt_simulator_or_conditions_is_refused(scenario, choice, hint):
    with pytest.raises(InputError, match=f"did you mean {hint}"):
        scenario("gauntlet", **choice)
