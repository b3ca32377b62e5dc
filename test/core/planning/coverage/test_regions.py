import numpy as np
import pytest

from robolab_ros.core.grid import Grid
from robolab_ros.core.planning.coverage import CoverageParameters, plan_coverage
from support.planning import free_squares, swept_gap

CART = CoverageParameters(footprint="[[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]]", margin=0.02)


@pytest.mark.parametrize(("door", "rooms"), [(7, 2), (4, 1)])
def test_a_footprint_turns_safely_and_covers_the_room_behind_a_door_that_it_fits(door, rooms):
    cells = np.zeros((40, 81), np.int8)
    cells[:15, 40] = cells[15 + door :, 40] = 100
    grid = Grid(cells, 0.1)
    plan = plan_coverage(grid, (1, 0.3, 0), CART)  # too near the wall to turn
    assert plan.poses[0].tolist() == [1, 0.3, 0]
    assert swept_gap(CART.body, plan.poses, free_squares(grid)) > 0.01
    assert plan.share > 0.97 and plan.area(plan.coverable) == pytest.approx(10 * rooms, rel=0.05)
