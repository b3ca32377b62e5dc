"""Programs that were written against a release keep working. `support/released.py` wrote its names down."""

import importlib
import inspect
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

from robolab_ros import renamed


def imported(module):
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if error.name.startswith("robolab_ros") or "robolab_ros" in str(error):
            raise
        pytest.skip("there is no `ros2 launch`" if "launch" in error.name else f"there is no {error.name}")


def check_calls(function, arguments):
    """The shortest and the longest call by position, and the longest by keyword."""
    signature, words = inspect.signature(function), arguments.split()
    by_position = [word for word in words if word[0] != "*"]
    needed = {word[1:]: None for word in words if word[0] == "*" and word[-1] != "="}
    signature.bind(*(word for word in by_position if word[-1] != "="), **needed)
    signature.bind(**{word.strip("*="): None for word in words})
    for name, word in signature.bind(*by_position, **needed).arguments.items():
        assert not isinstance(word, str) or word.strip("=") == name, f"{word} has moved"


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@pytest.mark.parametrize("release", ["v1", "v2"])
def test_each_released_name_takes_the_arguments_that_it_took(release):
    released = json.loads((Path(__file__).parent / release / "interface.json").read_text())["python"]
    broken = []
    for module, names in released.items():
        if module.endswith(".launching") and not importlib.util.find_spec("launch_ros"):
            module = f"robolab_ros.{renamed.MODULES[module.removeprefix('robolab_ros.')]}"
            source = Path(importlib.util.find_spec(module).origin).read_text()
            broken += [name for name in names if f"def {name}(" not in source]
            continue
        found = imported(module)
        for name, arguments in names.items():
            try:
                thing = found
                for part in name.split("."):
                    thing = getattr(thing, part)
                if arguments is not None:
                    check_calls(thing, arguments)
            except ImportError as error:
                if error.name not in ("launch", "launch_ros"):  # they have no wheels
                    raise
            except (AssertionError, AttributeError, TypeError) as error:
                broken.append(f"{module}:{name}: {error}")
    assert sum(map(len, released.values())) > 1115
    assert broken == []


@pytest.mark.parametrize("changed", [lambda b, a: 0, lambda a: 0, lambda a, b: 0, lambda a, c=0: 0])
def test_the_check_notices_a_changed_argument(changed):
    with pytest.raises((AssertionError, TypeError)):
        check_calls(changed, "a b=")


def test_an_old_module_is_the_new_one_and_says_so():
    importlib.sys.modules.pop("robolab_ros.core.control.pursuit", None)
    with pytest.warns(DeprecationWarning) as warned:
        from robolab_ros.core.control.pursuit import pursue
    from robolab_ros.core.control.pure_pursuit import pure_pursuit

    assert pursue is pure_pursuit
    assert str(warned[0].message).endswith("pursuit is now robolab_ros.core.control.pure_pursuit")
    assert str(warned[-1].message).endswith("pure_pursuit.pure_pursuit")
    assert {warning.filename for warning in warned} == {__file__}


def test_old_members_and_keywords_reach_the_new_ones():
    from robolab_ros.core.behaviours.avoid import Avoid
    from robolab_ros.core.behaviours.motion_limits import MotionLimits
    from robolab_ros.core.geometry.pose import Pose
    from robolab_ros.core.mapping.pose_graph import Edge

    slow, fast = MotionLimits(pace=0.5), MotionLimits(pace=3.0)
    with pytest.warns(DeprecationWarning, match="argument gait of Avoid is now limits"):
        machine = Avoid(gait=slow, rng=np.random.default_rng(0))
    assert machine.limits is slow
    with pytest.warns(DeprecationWarning, match="gait is now StateMachine.limits"):
        machine.gait = fast
    assert machine.limits is fast
    with pytest.warns(DeprecationWarning, match="is_loop_closure"):
        assert Edge(0, 1, Pose(), np.eye(3), doubtful=True).doubtful


def test_an_override_of_an_old_method_is_called_and_may_call_super():
    from robolab_ros.core.behaviours.motion_limits import MotionLimits
    from robolab_ros.core.behaviours.nearby import Nearby

    with pytest.warns(DeprecationWarning, match="free_distance"):

        @dataclass(frozen=True)
        class Timid(Nearby):
            def room(self, bearing, radius):
                return super().room(bearing, radius) / 2

        timid = MotionLimits().free_distance_ahead(Timid(np.array([[1.0, 0.0]])))
    assert timid == MotionLimits().free_distance_ahead(Nearby(np.array([[1.0, 0.0]]))) / 2
