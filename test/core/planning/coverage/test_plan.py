import math

import numpy as np
import pytest
import shapely

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage import CoverageParameters, CoverageRecord, plan_coverage
from robolab_ros.core.planning.coverage._parameters import TREE_METHODS
from robolab_ros.formats.maps import load_map
from support.floors import measure, solid, two_rooms

START = (0.5, 0.5)


@pytest.mark.parametrize("origin", [Pose(), Pose(-3.0, 2.0, 0.7), Pose(500_000.0, 5_000_000.0, -2.0)])
def test_covers_two_rooms_wherever_the_map_lies(origin):
    plan = plan_coverage(two_rooms(origin), origin.apply(START))
    path = Pose(yaw=-origin.yaw).apply(plan.path - origin.position)
    clearance, covered, ratio = measure(two_rooms(), path, 0.17)
    assert path[0] == pytest.approx(START)
    assert clearance >= 0.17 and covered >= 0.98 and ratio <= 1.3
    assert plan.share == pytest.approx(covered, abs=0.012)


@pytest.mark.parametrize("seed", range(4))
def test_a_turned_room_with_specks(seed):
    rng = np.random.default_rng(seed)
    grid = Grid(np.zeros((150, 150), np.int8), 0.05)
    x, y = Pose(yaw=rng.uniform(0, math.pi)).apply(grid.centres(grid.free) - 3.75).T
    blocked = (abs(x) > 3) | (abs(y) > 2) | (rng.random(len(x)) < 0.002) & (np.hypot(x, y) > 0.4)
    grid.cells[blocked.reshape(150, 150)] = 100
    clearance, covered, ratio = measure(grid, plan_coverage(grid, (3.75, 3.75)).path, 0.17)
    assert clearance >= 0.17 and covered >= 0.975 and ratio <= 1.45


def test_lanes_follow_each_arm_of_a_corridor():
    cells = np.full((300, 300), 100, np.int8)
    cells[:34], cells[:, :34] = 0, 0
    # Lanes across either arm would take 40 half turns.
    assert plan_coverage(Grid(cells, 0.05), START).turning < 20 * math.pi


@pytest.mark.parametrize("tool", [0.07, 0.3])
def test_the_tool_may_differ_from_the_body(tool):
    plan = plan_coverage(two_rooms(), START, CoverageParameters(tool_radius=tool, margin=0.03))
    clearance, covered, _ = measure(two_rooms(), plan.path, 0.2, tool)
    assert clearance >= 0.2 and covered >= 0.975


def test_each_refinement_of_the_tree_helps():
    plans = [plan_coverage(two_rooms(), START, CoverageParameters(method=method)) for method in TREE_METHODS]
    there_and_back, stop, short_first, loops = plans
    assert there_and_back.path[-1] == pytest.approx(START)
    assert there_and_back.length > stop.length > short_first.length
    assert there_and_back.share == pytest.approx(short_first.share, abs=0.005)
    assert loops.share > short_first.share + 0.03
    assert all(measure(two_rooms(), plan.path, 0.17)[0] >= 0.17 for plan in plans)
    assert plan_coverage(two_rooms(), START).length < loops.length


@pytest.mark.parametrize("method", ["sweeps", "tree_loops"])
def test_keeps_its_radius_from_fences(method):
    rug, rope = [[4.5, 1], [5.2, 1], [5.2, 2], [4.5, 2]], [[1, 3], [1, 4]]
    fences = Fences(walls={"rope": rope}, keepout={"rug": rug})
    plan = plan_coverage(two_rooms(), START, CoverageParameters(method=method), fences)
    line = shapely.LineString(plan.path)
    assert min(line.distance(shapely.Polygon(rug)), line.distance(shapely.LineString(rope))) >= 0.17
    assert plan.share > 0.95 and plan.area(plan.unreachable) < 0.3


def test_stays_in_the_chosen_area_once_it_is_there():
    area = shapely.Polygon([[4, 0], [6, 0], [6, 4], [5, 4], [5, 2], [4, 2]])
    plan = plan_coverage(two_rooms(), START, area=area.exterior.coords)
    first = shapely.contains_xy(area, *plan.path.T).argmax()
    assert area.buffer(-0.169).contains(shapely.LineString(plan.path[first:]))
    assert plan.area(plan.coverable) == pytest.approx(area.area, abs=0.1) and plan.share > 0.97


@pytest.mark.parametrize("method", ["sweeps", "tree_loops"])
def test_an_area_that_a_wall_parts_is_joined_through_the_door(method):
    area = [[2, 3], [5, 3], [5, 4], [2, 4]]
    plan = plan_coverage(two_rooms(), (3, 3.5), CoverageParameters(method=method), area=area)
    assert shapely.LineString(plan.path).distance(solid(two_rooms())) >= 0.17
    assert plan.area(plan.covered) > 2.7


def test_reports_the_room_that_it_cannot_reach():
    plan = plan_coverage(two_rooms(door=False), START)
    [(area, (x, _))] = plan.unreachable_patches(0.1)
    assert area == pytest.approx(2.4 * 4) and x > 3.6


def test_plans_only_what_is_left():
    whole = plan_coverage(two_rooms(), START)
    record, half = CoverageRecord(two_rooms(), 0.17), len(whole.path) // 2
    record.add(whole.path[:half])
    rest = plan_coverage(two_rooms(), whole.path[half - 1], done=record)
    assert rest.share >= 0.98
    assert rest.length < 1.25 * shapely.LineString(whole.path[half - 1 :]).length
    record.covered[:] = True
    assert len(plan_coverage(two_rooms(), START, done=record).path) == 1


@pytest.mark.parametrize("start", [(0.05, 1.0), (5.0, 1.2)])
def test_leads_out_of_the_margin_and_out_of_a_keep_out(start):
    fences = Fences(keepout={"rug": [[4.5, 1], [5.5, 1], [5.5, 2], [4.5, 2]]})
    plan = plan_coverage(two_rooms(), start, fences=fences)
    assert 0.1 < plan.lead_in < 0.4 and plan.share >= 0.98
    assert shapely.LineString(plan.path[1:]).distance(solid(two_rooms())) >= 0.17


@pytest.mark.parametrize("method", ["sweeps", *TREE_METHODS])
def test_a_cupboard_barely_larger_than_the_robot(method):
    plan = plan_coverage(
        Grid(np.zeros((7, 7), np.int8), 0.05), (0.175, 0.175), CoverageParameters(method=method)
    )
    assert np.abs(plan.path - 0.175).max() <= 0.005 and plan.share > 0.8


@pytest.mark.parametrize(
    ("arguments", "error", "words"),
    [
        ({"start": (1.5, 1.9)}, JobFailed, "is in an obstacle"),
        ({"start": (math.nan, 1)}, InputError, "finite"),
        ({"parameters": CoverageParameters(robot_radius=3)}, JobFailed, "fits nowhere"),
        ({"parameters": CoverageParameters(robot_radius=0)}, InputError, "the tool needs a radius"),
        ({"parameters": CoverageParameters(tool_radius=0.001)}, InputError, "too many"),
        ({"area": [[9, 9], [10, 9], [9, 10]]}, JobFailed, "no floor in the chosen area"),
        ({"area": [[0, 0], [1, 1], [2, 2]]}, InputError, "the area to cover"),
    ],
)
def test_says_why_there_is_no_plan(arguments, error, words):
    with pytest.raises(error, match=words):
        plan_coverage(two_rooms(), **{"start": START, **arguments})


def test_a_furnished_laboratory(data):
    grid = load_map(data / "coverage/lab_ipa_furnitures.yaml")
    plan = plan_coverage(grid, (10.68, 19.43), CoverageParameters(robot_radius=0.31))
    assert plan.share >= 0.98 and plan.length * 0.62 / plan.area(plan.coverable) <= 1.4
