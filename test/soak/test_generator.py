import math

import pytest
import shapely

from robolab_ros.core.errors import InputError
from robolab_ros.formats.missions import load_mission, save_mission
from robolab_ros.sim.simulation import Simulation
from robolab_ros.soak.buildings import KINDS
from robolab_ros.soak.changes import CHANGES
from robolab_ros.soak.faults import FAULTS
from robolab_ros.soak.floor_plan import FloorPlan, floor_map
from robolab_ros.soak.generator import draw_mission
from robolab_ros.soak.staging import set_stage


@pytest.mark.parametrize(
    ("count", "expected"),
    [(8, {"rooms", "lag"}), pytest.param(80, {*KINDS, *CHANGES, *FAULTS}, marks=pytest.mark.slow)],
)
def test_seeds_give_every_kind_of_mission_and_each_can_be_stored_and_started(tmp_path, count, expected):
    words = set()
    for seed in range(count):
        mission = draw_mission(seed)
        words |= set(mission.description.split(", "))
        save_mission(mission, tmp_path / "mission.yaml")
        assert load_mission(tmp_path / "mission.yaml") == mission
        stage = set_stage(mission, tmp_path)
        Simulation(stage.world, stage.robot)  # it refuses a start or a landing that does not fit
        assert len(mission.faults) <= 3
    assert words >= {*expected, "drawn robot", "neato"}
    assert draw_mission(count - 1) == mission


def test_a_users_map_and_robot_are_kept_and_one_that_does_not_fit_is_refused():
    mission = draw_mission(1, map="flat", robot="neato", goals=1)
    assert (mission.map, mission.floor, mission.robot, len(mission.goals)) == ("flat", [], "neato", 1)
    with pytest.raises(InputError, match="no two places"):
        draw_mission(1, map="nook", robot="cart")


def test_the_floor_plan_goes_round_a_wall_and_not_through_a_gap_that_is_too_narrow():
    floor = shapely.box(0, 0, 6, 4).difference(shapely.box(2.9, 0.5, 3.1, 3))
    lengths = {}
    for radius in (0.2, 0.3, 0.6):
        route = FloorPlan(floor_map(floor), radius).route((1, 0.7), (5, 0.7))
        lengths[radius] = math.inf if route is None else shapely.LineString(route).length
    assert lengths == {0.2: pytest.approx(4.3, abs=0.2), 0.3: pytest.approx(7, abs=0.4), 0.6: math.inf}


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("goals: [{at: [1, 0, 0]}]", "either a floor or a map"),
        ("map: flat\ngoals: []", "needs a goal"),
        ("map: flat\ngoals: [{at: [1, 0, 0], pause: [3, 2]}]", r"goals\[0\].pause must start"),
    ],
)
def test_a_bad_mission_file_is_refused(tmp_path, text, complaint):
    (tmp_path / "bad.yaml").write_text(f"robot: neato\nstart: [0, 0, 0]\n{text}")
    with pytest.raises(InputError, match=complaint):
        load_mission(tmp_path / "bad.yaml")
