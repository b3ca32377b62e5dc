from collections import Counter
from pathlib import Path

import numpy as np
import pytest
import shapely

from robolab_ros.core.errors import InputError
from robolab_ros.core.perception.lines import LineParameters, extract_shapes
from robolab_ros.core.scan import Scan
from support.rooms import box, bucket_in_view, look, random_room, score_segments

TEXTBOOK = LineParameters(method="textbook", min_radius=0.09, max_radius=0.18)
OWN = f"{Path(__file__).parents[3]}/examples/split_lines.py:SplitLines"


def outline(shapes):
    return shapely.multilinestrings(shapes.segments.reshape(-1, 2, 2))


@pytest.mark.parametrize("choice", [{"method": "textbook"}, {"line_fitter": OWN}], ids=["textbook", "own"])
def test_it_finds_the_walls_that_the_fast_extractor_finds(choice):
    rng, tally, shared = np.random.default_rng(0), Counter(), []
    for _ in range(10):
        walls = random_room(rng)
        scan, owners = look(walls, rng=rng)
        plain, fast = (
            extract_shapes(scan.beams(), LineParameters(**choice), rng),
            extract_shapes(scan.beams()),
        )
        tally += score_segments(plain.segments, walls, scan, owners)
        shared.append(outline(fast).intersection(outline(plain).buffer(0.05)).length / outline(fast).length)
        assert (np.linalg.det(plain.segments.reshape(-1, 2, 2)) > 0).all()
        assert 0 < plain.offset_sigmas.max() < 0.01
    assert tally["found"] > 0.8 * tally["stretches"]
    assert np.mean(shared) > 0.85


def test_it_finds_the_bucket_where_the_fast_extractor_does_and_takes_no_box_for_one():
    rng, misses = np.random.default_rng(1), []
    for _ in range(10):
        walls, bucket = bucket_in_view(rng, 0.7)
        beams = look(walls, circles=[bucket], rng=rng)[0].beams()
        plain, fast = extract_shapes(beams, TEXTBOOK, rng).circles, extract_shapes(beams).circles
        misses.append(np.abs(plain - fast[0]).max(axis=1).min(initial=1))
    assert np.median(misses) < 0.02
    corner = look(box(0.5, 0.5, 0.75, 0.75), rng=rng)[0].beams()
    assert len(extract_shapes(corner, TEXTBOOK, rng).circles) == 0


@pytest.mark.parametrize("choice", [{"method": "textbook"}, {"line_fitter": OWN}], ids=["textbook", "own"])
def test_a_scan_of_nothing_has_no_shapes(choice):
    shapes = extract_shapes(Scan(np.full(90, np.inf), 0.0, 0.01).beams(), LineParameters(**choice))
    assert (shapes.segments.shape, shapes.circles.shape) == ((0, 4), (0, 3))


def test_a_fitter_that_returns_something_else_is_named(tmp_path):
    (tmp_path / "own.py").write_text("class Own:\n    def fit(self, points):\n        return points\n")
    with pytest.raises(InputError, match="Own: fit must return rows of four"):
        extract_shapes(
            look(box(-1, -1, 1, 1))[0].beams(), LineParameters(line_fitter=f"{tmp_path}/own.py:Own")
        )
