import json

import pytest
from PIL import Image

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import save_map
from support.planning import picture_grid

ACROSS = ("--from", -2.5, 0.5, "--to", 1.5, 0.5)


@pytest.fixture
def plan(robolab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_map(picture_grid("..... ..?.. ..#..", origin=Pose(-3.0, 0.0)), "map.yaml")
    return lambda *options: robolab("plan", "map.yaml", "--radius", 0.2, "--out", "out.json", *options)


def paths(folder):
    return json.loads((folder / "out.json").read_text())["paths"]


def test_a_path_goes_round_unknown_cells_and_is_drawn(plan, tmp_path):
    assert plan(*ACROSS, "--picture", "plan.png")[0] == 0
    assert max(y for _, y in paths(tmp_path)[0]) == pytest.approx(2.2, abs=1e-4)
    assert Image.open(tmp_path / "plan.png").width > 500


def test_no_path_is_exit_1_with_the_reason(plan, tmp_path):
    (tmp_path / "fences.yaml").write_text("walls: {rope: [[-0.5, 2], [-0.5, 3]]}")
    status, _, error = plan(*ACROSS, "--fences", "fences.yaml")
    assert (status, paths(tmp_path)) == (1, [None])
    assert "No path: obstacles or fences" in error


def test_queries_get_null_where_there_is_no_path(plan, tmp_path):
    (tmp_path / "q.csv").write_text("x0,y0,x1,y1,note\n-2,1,-2,2,a\n-2,1,9,9,b\n-2,1,-2,1,c\n")
    assert plan("--queries", "q.csv")[0] == 0
    assert paths(tmp_path) == [[[-2, 1], [-2, 2]], None, [[-2, 1], [-2, 1]]]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (ACROSS[:3], "give either"),
        ((*ACROSS, "--queries", "q.csv"), "give either"),
        (("--queries", "q.csv"), "q.csv: line 3: y1 must be finite"),
        ((*ACROSS, "--radius", -1), "--radius"),
        ((*ACROSS, "--to", "nan", 0), "--to"),
        ((*ACROSS, "--picture", "map.png"), "overwrite"),
    ],
)
def test_bad_input_is_exit_2_and_writes_nothing(plan, tmp_path, options, cause):
    (tmp_path / "q.csv").write_text("x0,y0,x1,y1\n0,0,1,1\n0,0,1,inf\n")
    status, _, error = plan(*options)
    assert status == 2 and cause in error
    assert not (tmp_path / "out.json").exists()


def test_a_spreadsheet_error_is_not_taken_for_a_comment(plan, tmp_path):
    (tmp_path / "q.csv").write_text("x0,y0,x1,y1\n# a comment\n#DIV/0!,1,-2,2\n-2,1,-2,2\n")
    assert "line 3: x0 must be a number" in plan("--queries", "q.csv")[2]


def test_a_footprint_gets_poses_through_a_gap_that_its_circle_does_not_fit(plan, tmp_path):
    assert plan(*ACROSS, "--radius", 0.6)[0] == 1
    body = "[[0.5, 0.3], [-0.5, 0.3], [-0.5, -0.3], [0.5, -0.3]]"
    assert plan(*ACROSS, "--footprint", body, "--from-yaw", 0, "--to-yaw", 1.57, "--picture", "p.png")[0] == 1
    assert plan(*ACROSS[:3], "--to", 1, 1, "--footprint", body, "--to-yaw", 1.57)[0] == 0
    [poses] = json.loads((tmp_path / "out.json").read_text())["poses"]
    assert poses[-1] == pytest.approx([1, 1, 1.57]) and paths(tmp_path) == [[pose[:2] for pose in poses]]


def test_the_textbook_method_draws_its_stages(plan, tmp_path):
    assert plan(*ACROSS, "--method", "textbook", "--picture", "stages.png")[0] == 0
    assert max(y for _, y in paths(tmp_path)[0]) == pytest.approx(2.2, abs=1e-4)
    assert Image.open(tmp_path / "stages.png").width > 1200


def test_a_user_s_path_through_a_wall_is_a_failure(plan, tmp_path):
    (tmp_path / "a.py").write_text("class A:\n def __init__(*_): pass\n def plan(self, *ends): return ends")
    status, _, errors = plan(*ACROSS, "--method", "a.py:A")
    assert status == 1 and "a path through a wall" in errors and "a.py, line 3" in errors
    (tmp_path / "queries.csv").write_text("x0,y0,x1,y1\n-2.5,0.5,1.5,0.5\n")
    assert plan("--queries", "queries.csv", "--method", "a.py:A")[0] == 1


def test_a_user_s_path_that_only_touches_a_wall_is_pointed_out(plan, tmp_path, caplog):
    source = "from robolab_ros.core.planning import Planner, PlannerParameters\n"
    source += "class A(Planner):\n def __init__(self, grid, *_):\n"
    (tmp_path / "a.py").write_text(source + "  super().__init__(grid, PlannerParameters(robot_radius=0.0))")
    assert plan(*ACROSS, "--method", "a.py:A")[0] == 0
    assert "within the radius of an obstacle" in caplog.text
