import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.scenery import COLOURS
from robolab_ros.formats.worlds import load_world, world_files

BASE = """
robot: {model: mine.yaml, pose: [0, 0, 0]}
height: 2
circles: [[1, 0, 0.1], [2, 0, 0.1]]
colours: {circles: [red]}
"""


@pytest.fixture
def extending(tmp_path):
    def write(text):
        (tmp_path / "below").mkdir()
        (tmp_path / "below/base.yaml").write_text(BASE)
        (tmp_path / "world.yaml").write_text(text)
        return tmp_path / "world.yaml"

    return write


def test_lists_are_joined_and_other_keys_replaced(extending, tmp_path):
    file = extending(
        "{extends: below/base.yaml, robot: {pose: [0, 1, 0]}, height: 3, circles: [[3, 0, 0.1]], "
        "colours: {circles: blue}, walkers: [{route: [[0, 0], [1, 1]], seen_as: legs}]}"
    )
    world = load_world(file)
    assert (world.robot_model, world.start.y, world.height) == (str(tmp_path / "below/mine.yaml"), 1, 3)
    assert world.circles[:, 0].tolist() == [1, 2, 3]
    assert world.colours["circles"] == (COLOURS["red"], COLOURS["grey"], COLOURS["blue"])
    assert [(walker.speed, walker.radius, walker.legs) for walker in world.walkers] == [(0.8, 0.25, True)]
    assert world_files(file) == [file, tmp_path / "below/base.yaml"]


def test_the_flat_with_a_box_is_the_flat_and_four_more_sides():
    assert load_world("flat_with_box").segments[:-4].tolist() == load_world("flat").segments.tolist()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("extends: world.yaml", "leads back to this file"),
        ("extends: falt", "did you mean 'flat'"),
        ("extends: gone.yaml", "gone.yaml: No such file"),
        ("{extends: below/base.yaml, circles: [[0, 0, -1]]}", r"world.yaml: radius of circles\[0\]"),
        ("{extends: flat, walkers: [{route: [[0, 0]], seen_as: leg}]}", "did you mean 'legs'"),
    ],
)
def test_a_complaint_names_the_file_and_the_entry(extending, text, complaint):
    with pytest.raises(InputError, match=complaint):
        load_world(extending(text))
