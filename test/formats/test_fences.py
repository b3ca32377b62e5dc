import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.formats.fences import load_fences, load_framed_fences, save_fences

TRIANGLE = [[0.1, 1e-7], [5e6 + 1 / 3, 0], [1, 2]]


@pytest.mark.parametrize(
    "fences", [Fences(), Fences({"no": TRIANGLE}, {"1": TRIANGLE}, {"café: #2": TRIANGLE})]
)
def test_what_is_saved_comes_back(tmp_path, fences):
    save_fences(fences, tmp_path / "fences.yaml", "odom")
    assert load_framed_fences(tmp_path / "fences.yaml") == (fences, "odom")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("keepouts: {}", "did you mean 'keepout'"),
        ("walls: {door: [[0, 0]]}", "walls.door needs at least 2"),
        ("walls: {door: [[0, 0], [1, .nan]]}", r"y of walls.door\[1\]"),
        ("walls: [[[0, 0], [1, 1]]]", "key: value"),
        ("frame: odom", "frame 'map'"),
        ("version: 2", "version 2"),
    ],
)
def test_a_bad_file_is_named_with_the_cause(tmp_path, text, cause):
    (tmp_path / "fences.yaml").write_text(text)
    with pytest.raises(InputError, match=f"fences.yaml: .*{cause}"):
        load_fences(tmp_path / "fences.yaml")
