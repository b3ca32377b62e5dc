"""Success is to say so, having stood well inside every room that can be reached."""

from typing import Any

import shapely

from robolab_ros.referee.recorder import Recorder
from robolab_ros.referee.rules import Rule, Verdict
from robolab_ros.referee.rules._floor import reachable
from robolab_ros.referee.run import Run

_DOOR = 1.5  # m; a room is what gaps narrower than this cut off


class EveryRoom(Rule):
    def __init__(self, run: Run, recorder: Recorder) -> None:
        super().__init__(run, recorder)
        world = run.world
        walls = shapely.multilinestrings(world.segments.reshape(-1, 2, 2))
        furniture = shapely.union_all(
            [shapely.Polygon(c).buffer(1e-3) for c in world.polygons if _is_small(c)]
        )
        cores = shapely.get_parts(walls.convex_hull.difference(walls.difference(furniture).buffer(_DOOR / 2)))
        floor = reachable(world, run.robot.radius)
        self.rooms = [core for core in cores if core.area > run.robot.radius**2 and core.intersects(floor)]

    def verdict(self) -> Verdict | None:
        if not (self.run.state.startswith("done") and self.run.standing_for):
            return super().verdict()
        visited, rooms = sum(self.visited()), len(self.rooms)
        return Verdict(0 < visited == rooms, f"visited {visited} of {rooms} rooms")

    def figures(self) -> dict[str, Any]:
        return {"rooms": len(self.rooms), "rooms_visited": sum(self.visited())}

    def visited(self) -> list[bool]:
        return [bool(shapely.contains_xy(room, *self.run.truth.points.T).any()) for room in self.rooms]


def _is_small(corners: Any) -> bool:
    return shapely.minimum_bounding_radius(shapely.Polygon(corners)) < _DOOR / 2


RULE = EveryRoom
