import pytest
import yaml

from robolab_ros.core.errors import InputError
from robolab_ros.formats.shipped import share_folder


@pytest.fixture
def office(tmp_path):
    """The shipped office with other chairs, and the robot near a desk."""

    def with_chairs(*chairs):
        world = yaml.safe_load((share_folder() / "worlds/office.yaml").read_text())
        world["robot"]["pose"], world["chairs"] = [6.3, 2.0, 0.0], list(chairs)
        (tmp_path / "world.yaml").write_text(yaml.safe_dump(world))
        return {"world": tmp_path / "world.yaml", "map": "office"}

    return with_chairs


def test_a_chair_is_carried_to_its_desk(scenario, office, tmp_path):
    result = scenario("chairs", {"desks": [8.9, 2, 0], "referee.picture": True}, **office([7.4, 2.2, 0.5]))
    assert result["success"], result["reason"]
    assert (result["chairs_moved"], result["contacts"]) == (1, 0)
    assert result["chair_errors"][0] < 0.08
    assert (tmp_path / "run/report.png").stat().st_size > 10_000


def test_the_rule_goes_by_the_true_chairs_not_by_the_robots_word(scenario, office):
    result = scenario("chairs", {"desks": [7.4, 2, 0]}, **office([7.4, 2.05, 0], [2, 2, 0]))
    assert not result["success"]
    assert result["reason"].startswith("left a chair at (2.0, 2.0)")


def test_a_robot_without_a_gripper_is_refused(scenario):
    with pytest.raises(InputError, match="0 sensors of type gripper"):
        scenario("chairs", robot="epuck")
