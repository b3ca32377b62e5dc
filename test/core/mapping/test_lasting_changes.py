import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.mapping.lasting_changes import ChangeParameters, LastingChanges
from support.localizing import HALL, draw, sense
from support.rooms import box

CUPBOARD, MOVED, VISITOR, STAIRS = (
    box(1, 3.5, 2, 4),
    box(5, 3.5, 6, 4),
    box(3, 1, 3.4, 1.4),
    box(5, 0.5, 6, 1.5),
)


def test_furniture_that_has_moved_for_good_changes_the_map_and_nothing_else_does():
    grid, rng = draw(np.vstack([HALL, CUPBOARD, STAIRS]), yaw=0.3), np.random.default_rng(0)
    changes = LastingChanges(grid, ChangeParameters(30.0))
    for time in range(91):
        things = [CUPBOARD] if time < 40 else [MOVED, VISITOR] if time > 70 else [MOVED]
        pose = Pose(3.5 + 3 * np.cos(time * 0.63), 2.8 + 1.8 * np.sin(time * 0.63))
        changes.add(sense(np.vstack([HALL, *things]), pose, rng).beams(), pose, time)
        assert time >= 60 or not changes.changed_cells

    updated = changes.updated()

    def count(mask, shape):
        centres, corners = grid.centres(mask), shape.reshape(-1, 2)
        return (
            ((centres > corners.min(axis=0) - 0.1) & (centres < corners.max(axis=0) + 0.1)).all(axis=1).sum()
        )

    changed = updated.cells != grid.cells
    assert updated.origin == grid.origin and changed.sum() == changes.changed_cells
    assert count(updated.occupied, CUPBOARD) < 0.1 * count(grid.occupied, CUPBOARD)
    assert count(updated.occupied, MOVED) > 30
    assert changed.sum() == count(changed, CUPBOARD) + count(changed, MOVED)
