from pathlib import Path

import pytest

from robolab_ros.core.control.driver import Driver
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.errors import InputError
from robolab_ros.core.jobs import Cause
from support.driving import Drive, box, world

CRATE = world([[*box(-1, -2, 3, 2), [-1, -2]]], [box(0.8, -0.2, 1.0, 0.2)])


def own(folder, velocity):
    (folder / "own.py").write_text(
        f"class Own:\n    def steer(self, route, state):\n        return {velocity}\n"
    )
    return f"{folder / 'own.py'}:Own"


def test_the_example_controller_gets_round_a_crate():
    example = Path(__file__).parents[3] / "examples" / "carrot_controller.py"
    assert Drive(CRATE, [1.8, 0], controller=f"{example}:FollowTheCarrot").run(30).arrived


def test_a_reckless_controller_is_stopped_short_of_the_crate(tmp_path):
    drive = Drive(CRATE, [1.8, 0], controller=own(tmp_path, "(9.0, 0.0)")).run(5)
    assert 0.004 < drive.least_gap < 0.05
    assert max(command.forward for command in drive.commands) == pytest.approx(0.3)


@pytest.mark.parametrize(("velocity", "words"), [("1 / 0", "ZeroDivisionError"), ("float('nan'), 0", "nan")])
def test_a_failing_controller_ends_the_job_and_is_named(tmp_path, velocity, words):
    driver = Drive(CRATE, [1.8, 0], controller=own(tmp_path, velocity)).run(5).driver
    assert driver.failure is Cause.CONTROLLER and "own.py:Own" in driver.reason and words in driver.reason


def test_an_unknown_controller_is_refused():
    with pytest.raises(InputError, match="did you mean 'pure_pursuit'"):
        Driver(DriverParameters(controller="pure_persuit"))
