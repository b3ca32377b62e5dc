import json

import pytest
from PIL import Image

from robolab_ros.formats.maps import save_map
from support.floors import measure, two_rooms


@pytest.fixture
def cover(robolab, tmp_path):
    save_map(two_rooms(door=False), tmp_path / "map.yaml")
    usual = ["--radius", 0.2, "--from", 0.5, 0.5, "--out", tmp_path / "out.json"]
    return lambda *options: robolab("cover", tmp_path / "map.yaml", *usual, *options)


def test_writes_the_path_its_figures_and_a_picture(cover, tmp_path):
    status, said, _ = cover("--picture", tmp_path / "plan.png")
    result = json.loads((tmp_path / "out.json").read_text())
    clearance, covered, _ = measure(two_rooms(door=False), result["paths"][0], 0.2)
    assert status == 0 and clearance >= 0.2 and covered >= 0.975
    assert result["unreachable"][0]["area"] == pytest.approx(9.6) and "9.6 m^2 at" in said
    assert Image.open(tmp_path / "plan.png").width > 500


def test_keeps_to_fences_and_an_area(cover, tmp_path):
    (tmp_path / "f.yaml").write_text("version: 1\nwalls: {rope: [[-1, 1.2], [4, 1.2]]}\n")
    assert cover("--fences", tmp_path / "f.yaml", "--area", "-1,-1 2,-1 2,3 -1,3")[0] == 0
    [path] = json.loads((tmp_path / "out.json").read_text())["paths"]
    assert max(x for x, _ in path) <= 1.8 and max(y for _, y in path) <= 1.0


@pytest.mark.parametrize(
    ("options", "status", "words"),
    [
        (["--from", 1.5, 1.9], 1, "is in an obstacle"),
        (["--radius", 4], 1, "fits nowhere"),
        (["--area", "9,9 10,9 9,10"], 1, "no floor in the chosen area"),
        (["--area", "0,0 1"], 2, "--area needs corners"),
        (["--area", ""], 2, "the area to cover"),
        (["--radius", -1], 2, "--radius"),
        (["--from", "nan", 0], 2, "--from"),
        (["--method", "sweep"], 2, "did you mean 'sweeps'"),
    ],
)
def test_one_line_says_what_is_wrong(cover, tmp_path, options, status, words):
    code, _, complaint = cover(*options)
    assert code == status and words in complaint and complaint.count("\n") == 1
    assert not (tmp_path / "out.json").exists()


def test_the_picture_may_not_replace_the_map(cover, tmp_path):
    assert "would overwrite the input" in cover("--picture", tmp_path / "map.png")[2]


def test_compare_has_a_row_for_each_method(cover):
    status, said, _ = cover("--compare")
    covered = {row.split()[0]: float(row.split()[1][:-1]) for row in said.splitlines()[3:]}
    assert status == 0 and len(covered) == 5 and covered["tree"] < 95 < covered["sweeps"]
