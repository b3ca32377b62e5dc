import dataclasses
import math

import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.parameters import Parameters, parameter


@dataclasses.dataclass(frozen=True)
class Example(Parameters):
    speed: float = parameter(0.3, "Speed", "m/s", 0.0, 2.0)
    count: int = parameter(3, "Count", low=1)
    mode: str = parameter("smooth", "Mode", choices=("smooth", "classic"))
    on: bool = parameter(True, "Switch")
    place: tuple[float, ...] = parameter((), "Place")


def test_values_take_their_parameters_type():
    example = Example(speed=1, count=4.0, place=[1, 2])
    assert [(v, type(v)) for v in dataclasses.astuple(example)[:2]] == [(1.0, float), (4, int)]
    assert example.place == (1.0, 2.0)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"speed": 2.5}, "speed must be 0 to 2 m/s, not 2.5"),
        ({"speed": math.nan}, "finite"),
        ({"speed": True}, "finite number"),
        ({"count": 0}, "at least 1"),
        ({"count": 1.5}, "whole number"),
        ({"count": math.inf}, "finite"),
        ({"mode": "clasic"}, "did you mean 'classic'"),
        ({"on": 1}, "true or false"),
        ({"place": "1 2"}, "list of numbers"),
        ({"place": [1, math.inf]}, "finite"),
    ],
)
def test_a_bad_value_says_what_would_do(values, message):
    with pytest.raises(InputError, match=message):
        Example(**values)


def test_pick_takes_only_its_own_fields():
    assert Example.pick({"speed": 0.5, "other": 1}) == Example(speed=0.5)
