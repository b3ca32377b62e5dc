import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.trajectories import load_trajectory
from support.indoors import save_world

PEN = [(1.6, 0), (2.4, 0), (2.4, 1.6), (0, 1.6), (0, 0), (0.8, 0)]  # open between its ends
ISLAND = [(0.8, 0.8), (1.6, 0.8)]


def test_the_corridor_is_left_by_the_first_exit_that_fits(scenario, tmp_path):
    result = scenario("corridor")
    end = load_trajectory(tmp_path / "run/truth.tum")[-1][1]
    assert result["success"], result["reason"]
    assert result["off_centre"] < 0.03
    assert 2.6 < end.x < 3.4
    assert end.y < -1.7 - 0.17


def test_the_way_out_of_a_maze_is_found_and_run_again(scenario, tmp_path):
    world = save_world(tmp_path / "maze.yaml", [PEN, ISLAND], Pose(1.2, 1.2), Pose(-3.0, 7.0, 0.6))
    result = scenario("maze", {"runs": 2}, world=world)
    assert result["success"], result["reason"]
    assert result["shortest_seen"] <= result["second_run"] < result["first_run"]
    assert load_map(tmp_path / "run/map.yaml").occupied.sum() > 100


def test_a_closed_maze_is_said_to_have_no_way_out(scenario, tmp_path):
    result = scenario("maze", world=save_world(tmp_path / "maze.yaml", [[*PEN, PEN[0]]], Pose(1.2, 1.2)))
    assert (result["success"], result["reason"], result["solvable"]) == (False, "there is no way out", False)


def test_every_room_is_visited_and_stopping_short_is_a_failure(scenario, tmp_path):
    walls = [
        [(0, 0), (6, 0), (6, 2), (0, 2), (0, 0)],
        *np.array([[(x, y), (x, y + 0.6)] for x in (2, 4) for y in (0, 1.4)]),
    ]
    world = save_world(tmp_path / "flat.yaml", walls, Pose(1.0, 1.0))
    whole, part = scenario("doorways", world=world), scenario("doorways", {"doorways.rooms": 2}, world=world)
    assert (whole["success"], whole["reason"]) == (True, "visited 3 of 3 rooms")
    assert (part["success"], part["reason"]) == (False, "visited 2 of 3 rooms")


def test_a_corridor_without_an_exit_is_a_failure_with_that_reason(scenario, tmp_path):
    walls = [[(-0.3, -0.6), (2, -0.6), (2, 0.6), (-0.3, 0.6), (-0.3, -0.6)]]
    result = scenario("corridor", world=save_world(tmp_path / "blind.yaml", walls, Pose(yaw=0.5)))
    assert (result["success"], result["reason"]) == (False, "the corridor ends without an exit")
