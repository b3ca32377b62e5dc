import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import check_outputs, whole_file


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    file = tmp_path / "result.json"
    file.write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(file) as scratch:
        scratch.write_text("ha")
        raise KeyboardInterrupt
    assert [(entry.name, entry.read_text()) for entry in tmp_path.iterdir()] == [("result.json", "old")]


def test_an_output_never_overwrites_an_input(tmp_path):
    source = tmp_path / "bag" / "data.db3"
    source.parent.mkdir()
    source.touch()
    (tmp_path / "link").symlink_to(source)
    for output, given in [(source, source), (tmp_path / "link", source), (source, source.parent)]:
        with pytest.raises(InputError, match="would overwrite"):
            check_outputs([output], [given])
    with pytest.raises(InputError, match="cannot write"):
        check_outputs([source / "below"], [])
