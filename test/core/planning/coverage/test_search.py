import itertools

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from robolab_ros.core.geometry.segments import total_turning
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.borders import bucketed
from robolab_ros.core.planning.coverage import CoverageParameters, plan_coverage
from robolab_ros.core.planning.coverage._chamfers import chamfered
from robolab_ros.core.planning.coverage._links import driven, find_links
from robolab_ros.core.planning.coverage._local_search import Prices, local_search
from robolab_ros.core.planning.coverage._pass_counts import RADIUS, count_bare, counted
from robolab_ros.core.planning.coverage._pieces import PIECE_LENGTH, Pieces, cut, useful
from robolab_ros.core.planning.coverage._plane import as_points, as_xy
from robolab_ros.core.planning.coverage._roadmap import Labels, build_roadmap, explore
from robolab_ros.core.planning.coverage._rural_postman import shortest_tour
from robolab_ros.core.planning.planner import path_length
from support.floors import solid, two_rooms

ROOM = [[0.0, 0, 60, 0], [60, 0, 60, 60], [60, 60, 0, 60], [0, 60, 0, 0]]
OPEN = bucketed(np.array(ROOM), RADIUS)
PARTITIONED = bucketed(np.array([*ROOM, [30, 0, 30, 45]]), RADIUS)
PARTITION = shapely.LineString([(30, 0), (30, 45)])
FLOOR = np.ones((60, 60), bool)
seeds = st.integers(0, 10_000)


def scattered(seed, count):
    return as_points(np.random.default_rng(seed).uniform(1, 59, (count, 2)))


def length(path):
    return path_length(as_xy(path))


def toured(ends, walls, sight):
    """The path over straight pieces between the ends, two by two, from the last."""
    pieces = Pieces(ends[:-1], np.arange(len(ends) - 1).reshape(-1, 2))
    links = find_links(
        pieces, build_roadmap(ends, walls, sight, 0.0, length), np.arange(len(ends)), len(ends) - 1
    )
    return driven(shortest_tour(links, ends[links.ends.node]), pieces, links, ends, walls)


@given(seeds, st.floats(3, 30))
def test_the_roadmap_is_connected_and_searched_as_scipy_does(seed, sight):
    roads, labels = build_roadmap(scattered(seed, 40), PARTITIONED, sight, 0.0, length), Labels.blank(40)
    expected = dijkstra(csr_matrix((roads.length, roads.to, roads.first_road), (40, 40)))
    for start in (0, 7):
        assert explore(roads, labels, start, 0.0, -1, np.inf, 40) == 40
        assert labels.cost == pytest.approx(expected[start])


@given(seeds, st.floats(3, 30))
def test_a_tour_drives_every_piece_and_breaks_rather_than_cross_a_wall(seed, sight):
    ends = scattered(seed, 41)
    ends[1:-1:2] = ends[:-1:2] + 0.5j
    paths = toured(ends, PARTITIONED, sight)
    lines = shapely.MultiLineString([as_xy(path) for path in paths if len(path) > 1])
    assert paths[0][0] == ends[-1] and not lines.intersects(PARTITION)
    assert shapely.contains(lines.buffer(1e-6), shapely.linestrings(as_xy(ends[:-1]).reshape(-1, 2, 2))).all()


def test_tours_are_nearly_as_short_as_any():
    excess = []
    for seed in range(20):
        ends = scattered(seed, 9)
        shortest = min(
            length(
                np.concatenate(
                    [ends[-1:], *(piece[::sense] for piece, sense in zip(order, senses, strict=True))]
                )
            )
            for order in itertools.permutations(ends[:-1].reshape(-1, 2))
            for senses in itertools.product((1, -1), repeat=4)
        )
        [path] = toured(ends, OPEN, 100.0)
        excess.append(length(path) / shortest - 1)
    assert min(excess) > -1e-9 and np.mean(excess) < 0.02


@given(seeds)
def test_pieces_are_short_and_make_up_their_paths(seed):
    paths = np.split(scattered(seed, 12), [1, 6])
    corners, spans = cut(paths)
    pieces = [corners[first : last + 1] for first, last in spans]
    assert sum(map(length, pieces)) == pytest.approx(sum(map(length, paths)))
    assert max(np.abs(np.diff(piece)).max() for piece in pieces) <= 2 * PIECE_LENGTH


def test_of_two_passes_over_one_strip_only_one_is_useful():
    lane = np.array([10 + 20j, 50 + 20j])
    counts = counted(FLOOR, [])
    corners, spans = useful(cut([lane, lane]), counts, 0.6)
    assert np.abs(np.diff(corners[spans])).sum() <= 40
    assert np.count_nonzero(counts) > 0.9 * np.count_nonzero(counted(FLOOR, [lane]))


@given(seeds, st.sampled_from([0.0, 0.7, 2.0]), st.sampled_from([0.1, 3.0, 60.0]))
def test_local_search_lowers_the_cost_and_keeps_the_counts(seed, step, worth):
    path, prices = scattered(seed, 15), Prices(worth, 0.0)
    path[5], path[9] = path[3], (path[8] + path[10]) / 2  # there and back, and straight through
    counts = counted(FLOOR, [path])
    before = length(path) + worth * count_bare(counts)
    better = local_search(path, counts, OPEN, prices, step)
    assert (better[[0, -1]] == path[[0, -1]]).all() and (counts == counted(FLOOR, [better])).all()
    assert length(better) + worth * (count_bare(counts) - 1) <= before  # a cell may lie on the very edge
    assert shapely.box(0, 0, 60, 60).contains(shapely.LineString(as_xy(better)))


def test_local_search_straightens_a_path_but_not_through_a_wall():
    path = np.array([10 + 10j, 12 + 30j, 20 + 52j, 30 + 55j, 40 + 52j, 48 + 30j, 50 + 10j])
    better = as_xy(local_search(path, counted(~FLOOR, [path]), PARTITIONED, Prices(1.0, 4.5), 1.0))
    assert len(better) <= 4 and total_turning(better) < np.pi and path_length(better) < 0.9 * length(path)
    assert not shapely.LineString(better).intersects(PARTITION)


def test_a_corner_is_cut_unless_a_wall_is_in_the_way():
    assert chamfered(np.array([5 + 5j, 20 + 5j, 20 + 20j]), PARTITIONED)[1:-1] == pytest.approx(
        [18 + 5j, 20 + 7j]
    )
    round_the_end = np.array([20 + 30j, 30 + 45.5j, 40 + 30j])
    assert (chamfered(round_the_end, PARTITIONED) == round_the_end).all()


@settings(max_examples=25)
@given(seeds, st.floats(0.1, 0.25), st.sampled_from([0.99, 1.0]), st.integers(0, 1))
def test_no_plan_comes_too_near_the_clutter(seed, radius, goal, refinements):
    cells = np.where(np.random.default_rng(seed).random((70, 70)) < 0.006, 100, 0).astype(np.int8)
    cells[:16, :16] = 0
    grid, parameters = (
        Grid(cells, 0.05),
        CoverageParameters(robot_radius=radius, goal=goal, refinements=refinements),
    )
    plan = plan_coverage(grid, (0.4, 0.4), parameters)
    assert shapely.LineString(plan.path).distance(solid(grid)) >= radius and plan.share > 0.97


def test_the_parts_of_an_area_are_visited_once_each():
    cells = np.zeros((100, 120), np.int8)
    cells[:80, 38:40] = cells[:80, 78:80] = 100  # three bays, open at the top
    plan = plan_coverage(Grid(cells, 0.05), (0.5, 0.5), area=[[0, 0], [6, 0], [6, 1], [0, 1]])
    bays = np.digitize(plan.path[:, 0], [1.95, 3.95])
    assert (np.diff(bays) >= 0).all() and plan.share > 0.98


def test_refinements_shorten_the_path_on_the_whole():
    def total(refinements):
        settings = [
            CoverageParameters(robot_radius=r, refinements=refinements) for r in (0.1, 0.13, 0.16, 0.19)
        ]
        plans = [plan_coverage(two_rooms(), (0.5, 0.5), each) for each in settings]
        return sum(
            plan.length + 0.9 * each.reach * plan.turning for plan, each in zip(plans, settings, strict=True)
        )

    assert total(3) < total(0)
