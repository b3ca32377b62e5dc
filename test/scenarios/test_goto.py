import numpy as np
import pytest
import yaml

from robolab_ros.formats.shipped import share_folder

ACROSS_THE_HALL = [[5.5, 2.8], [5.5, 3.95]]


def write(path, content):
    path.write_text(yaml.safe_dump(content))
    return path


def with_box(tmp_path, name, corners):
    world = yaml.safe_load((share_folder() / "worlds" / f"{name}.yaml").read_text())
    world["polygons"].append(corners)
    return write(tmp_path / "world.yaml", world)


@pytest.mark.parametrize("known", [{}, {"map": "flat"}], ids=["blind", "mapped"])
def test_it_crosses_the_flat(scenario, known):
    result = scenario("goto", **known)
    assert result["success"], result["reason"]
    assert result["miss"] < 0.1


def test_it_goes_round_a_box_that_the_map_lacks(scenario, tmp_path):
    world = with_box(tmp_path, "hall", [[4.2, 1.7], [4.8, 1.7], [4.8, 2.3], [4.2, 2.3]])
    result = scenario("goto", world=world, map="hall", goal=(6, 2))
    assert result["success"], result["reason"]


def test_it_keeps_to_a_fence(scenario, tmp_path):
    fences = write(tmp_path / "fences.yaml", {"walls": {"rope": [[4, 0], [4, 2.4]]}})
    assert scenario("goto", world="hall", map="hall", goal=(5, 1.5), fences=fences)["success"]
    assert np.loadtxt(tmp_path / "run" / "truth.tum")[:, 2].max() > 2.4 + 0.17


def test_a_goal_behind_a_fence_is_no_path_and_the_robot_stands(scenario, tmp_path):
    result = scenario(
        "goto", map="flat", fences=write(tmp_path / "fences.yaml", {"walls": {"rope": ACROSS_THE_HALL}})
    )
    assert "No path" in result["reason"]
    assert (result["success"], result["distance"]) == (False, 0)


def test_on_the_wrong_map_it_stops_and_says_that_it_is_lost(scenario):
    result = scenario("goto", world="hall", map="flat", goal=(7.5, 0.7), time_limit=40)
    assert "not localized" in result["reason"]
    assert (result["success"], result["contacts"], result["distance"] < 5.5) == (False, 0, True)


def test_a_jackal_threads_cylinders_at_speed(scenario, tmp_path):
    posts = np.random.default_rng(3).uniform([-2, 2, 0.075], [2, 6, 0.075], (25, 3)).round(3).tolist()
    walls = [[[-2, 7], [-2, -1], [2, -1], [2, 7]]]
    world = write(
        tmp_path / "world.yaml",
        {"robot": {"model": "jackal", "pose": [0, 0, 1.57]}, "walls": walls, "circles": posts},
    )
    result = scenario("goto", world=world, goal=(0, 8))
    assert result["success"], result["reason"]
    assert result["sim_time"] < 16


def test_wander_keeps_reaching_goals_inside_its_fences(scenario):
    result = scenario("fenced", time_limit=90)
    assert result["success"], result["reason"]
    assert result["goals_reached"] >= 2
    assert result["fence_gap"] > 0.002


def test_wander_picks_again_when_a_goal_is_blocked(scenario, tmp_path):
    door = with_box(tmp_path, "flat", [[4.95, 2.8], [5.05, 2.8], [5.05, 3.95], [4.95, 3.95]])
    result = scenario("wander", world=door, map="flat", time_limit=150, seed=1)
    assert result["goals_missed"] >= 1
    assert result["goals_reached"] >= 1
    assert result["contacts"] == 0
