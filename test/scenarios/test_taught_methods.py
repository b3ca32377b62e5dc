"""The methods as they are taught, in the scenarios of those that took their place."""

import pytest

slow = pytest.mark.slow


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("wall_follow", {"wall_follow.steering": "textbook", "hand": "left"}),
        pytest.param("wall_follow", {"wall_follow.steering": "textbook"}, marks=slow),
        pytest.param("colour_track", {"colour_track.steering": "textbook"}, marks=slow),
        pytest.param("range_localization", {"localizer.method": "textbook"}, marks=slow),
        pytest.param("chairs", {"chairs.carrying": "textbook"}, marks=slow),
    ],
)
def test_it_does_the_job(name, settings, scenario):
    result = scenario(name, settings)
    assert result["success"], result
