"""The small robots' scenarios through the real nodes, in worlds cut down to a few seconds."""

from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
SQUARE = [[-0.1, 0], [0.1, 0], [0.1, 0.2], [-0.1, 0.2], [-0.1, 0]]
POST = {"circles": [[0.2, 0.01, 0.03]]}


@pytest.mark.parametrize(
    "name, world, inputs",
    [
        ("avoid", POST, {"time_limit": 4.0}),
        ("wall_follow", POST, {"settings": {"hand": "left"}}),
        ("homing", {"lights": [{"at": [0.2, 0.2]}]}, {"settings": {"taxis": "klinotaxis"}}),
        ("line_follow", {"floor": {"lines": [{"points": SQUARE}]}}, {"robot": "khepera3"}),
        (
            "hill_climb",
            {
                "hills": [{"at": [0.3, 0], "height": 0.05, "width": 0.2}],
                "tips": [{"start": 1, "end": 2, "roll": 3}],
            },
            {"robot": "khepera4"},
        ),
        ("waypoints", {}, {"settings": {"route": [0.15, 0, 0.15, 0.15]}}),
        ("bug1", POST, {"goal": (0.4, 0), "robot": "khepera4"}),
        ("bug2", POST, {"goal": (0.2, 0.01)}),
        ("tangent_bug", POST, {"goal": (0.4, 0), "robot": "khepera3"}),
    ],
)
def test_a_scenario_succeeds(scenario, tmp_path, name, world, inputs):
    file = tmp_path / "world.yaml"
    file.write_text(yaml.safe_dump({"version": 1, "robot": {"model": "epuck", "pose": [0, 0, 0]}, **world}))
    result = scenario(name, world=file, **inputs)
    assert result["success"], result["reason"]


def test_colour_track_finds_the_post(scenario):
    assert scenario("colour_track", time_limit=14.0)["found_after"] < 14


def test_the_example_runs(scenario):
    result = scenario(ROOT / "examples" / "bounce.yaml")
    assert result["success"], result["reason"]


def test_the_page_shows_the_example_and_it_has_thirty_lines():
    page = (ROOT / "docs" / "your-own-behaviour.md").read_text()
    code, description = ((ROOT / "examples" / name).read_text() for name in ("bounce.py", "bounce.yaml"))
    assert f"```python\n{code}```" in page
    assert f"```yaml\n{description}```" in page
    assert len(code.splitlines()) <= 30
