import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.trajectory_error import absolute_error, relation_error
from robolab_ros.formats.trajectories import save_trajectory

TRUE = [(100 + 0.1 * i, Pose(0.1 * i, math.sin(i / 5), 0.3 * i)) for i in range(20)]


def rows(track):
    return np.array([(stamp, *pose) for stamp, pose in track])


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_trajectory(TRUE, "true.tum")
    off = [
        (stamp, Pose(x + 0.3 * (i % 2), y + 0.4 * (i % 2), yaw))
        for i, (stamp, (x, y, yaw)) in enumerate(TRUE)
    ]
    save_trajectory(off, "off.tum")
    save_trajectory(TRUE[::2], "half.tum")
    save_trajectory([(stamp + 50, pose) for stamp, pose in TRUE], "late.tum")
    x, y, yaw = TRUE[2][1].to(TRUE[7][1])
    (tmp_path / "a.relations").write_text(f"100.2 100.7 {x} {y} 0 0 0 {yaw}\r\n\r\n")
    (tmp_path / "bad.relations").write_text("100.2 100.7 1 2\n")


def test_it_gives_the_errors_that_were_planted(files, robolab):
    status, printed, _ = robolab("evaluate", "off.tum", "true.tum", "--json")
    expected = {"matched": 20, "rmse_m": 0.5 / math.sqrt(2), "mean_m": 0.25, "max_m": 0.5, "mean_deg": 0}
    assert {key: json.loads(printed)[key] for key in expected} == pytest.approx(expected, abs=1e-5)
    assert status == 0
    assert "1 of 1 matched: RMSE 0.5000 m" in robolab("evaluate", "off.tum", "a.relations")[1]


def test_leaving_poses_out_fails_unless_it_is_allowed(files, robolab):
    status, _, error = robolab("evaluate", "half.tum", "true.tum")
    assert (status, "lacks 10" in error) == (1, True)
    assert robolab("evaluate", "half.tum", "true.tum", "--partial")[0] == 0


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["late.tum", "true.tum"], "run from 150.000 to 151.900 s"),
        (["off.tum", "bad.relations"], "bad.relations: line 1"),
        (["off.tum", "a.relations", "--align", "rigid"], "leave --align out"),
    ],
)
def test_bad_input_names_its_cause(files, robolab, arguments, cause):
    status, _, error = robolab("evaluate", *arguments)
    assert (status, cause in error) == (2, True), error


@given(x=st.floats(-50, 50), y=st.floats(-50, 50), yaw=st.floats(-math.pi, math.pi))
def test_where_a_trajectory_lies_matters_neither_when_aligned_nor_to_relations(x, y, yaw):
    moved = rows([(stamp, Pose(x, y, yaw) @ pose) for stamp, pose in TRUE])[::-1]
    relations = np.array([(TRUE[1][0], TRUE[9][0], *TRUE[1][1].to(TRUE[9][1]))])
    errors = [absolute_error(moved, rows(TRUE), 1e-3, align) for align in ("origin", "rigid")]
    for error in [*errors, relation_error(moved, relations, 1e-3)]:
        assert max(error.metres.max(), error.radians.max()) < 1e-9
