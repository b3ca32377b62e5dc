import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.plugins import load_plugin


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "own.py").write_text("GAIN = 2\nclass Own:\n    def fit(self):\n        return GAIN\n")
    (tmp_path / "broken.py").write_text("class Own(\n")


def test_a_class_comes_by_name_from_a_file_or_from_a_module(own):
    assert load_plugin("ours", {"ours": dict}) is dict
    assert load_plugin("own.py:Own", {}, ["fit"])().fit() == 2
    assert load_plugin("collections:Counter", {}, ["total"]).__name__ == "Counter"


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ("our", "did you mean 'ours'"),
        ("gone.py:Own", "no such file"),
        ("own.py:Other", "no class 'Other'"),
        ("own.py:Own", "needs the method plan"),
        ("broken.py:Own", "SyntaxError"),
    ],
)
def test_a_bad_choice_names_its_cause(own, choice, cause):
    with pytest.raises(InputError, match=cause):
        load_plugin(choice, {"ours": dict}, ["fit", "plan"])
