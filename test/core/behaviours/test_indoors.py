"""The decisions of the indoor missions, on views made by hand. test/scenarios drives them."""

import numpy as np
import pytest
import shapely

from robolab_ros.core.behaviours.corridor import CorridorParameters, CorridorView, TakeFirstExit
from robolab_ros.core.behaviours.doorways import DoorwayParameters, RoomToRoom, RoomView, open_centre
from robolab_ros.core.behaviours.maze import MazeParameters, MazeView, SolveMaze
from robolab_ros.core.behaviours.route_behaviour import RouteStatus
from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.grid import OCCUPIED, Grid
from robolab_ros.core.perception.lines import extract_shapes
from robolab_ros.core.perception.openings import find_openings
from support.rooms import box, look

CUP = edges([[(-1, 1), (1, 1), (1, -1), (-1, -1)]])  # open to the west


def mapped(walls):
    grid = Grid(np.zeros((120, 120), np.int8), 0.05, Pose(-3.0, -3.0))
    columns, rows = grid.to_grid(spaced_points(walls, 0.02)).astype(int).T
    grid.cells[rows, columns] = OCCUPIED
    return grid


def hop(machine, walls, pose, view):
    """Run a machine whose robot jumps to the end of each route; get the places where it stood."""
    places = []
    while not machine.finished and len(places) < 200:
        beams = look(walls, pose)[0].beams()
        segments = extract_shapes(beams).segments
        machine.step(view(pose, beams, segments, find_openings(beams, segments)), 0.2)
        if machine.leg is RouteStatus.UNDER_WAY:
            pose, machine.leg = Pose(*machine.route[-1]), RouteStatus.ARRIVED
        places.append(pose[:2])
    return np.array(places)


def test_the_maze_hopes_for_a_straight_way_until_it_sees_a_wall():
    machine = SolveMaze(MazeParameters(goal=(2.0, 0.0)))
    machine.step(MazeView(Pose(), mapped(CUP[:1])), 1.0)
    hopeful = machine.route
    machine.step(MazeView(Pose(), mapped(CUP[[0, 2]])), 1.0)
    assert machine.route is hopeful
    assert shapely.LineString(hopeful).length == pytest.approx(2.0, abs=0.05)
    machine.step(MazeView(Pose(), mapped(CUP)), 1.0)
    assert shapely.LineString(machine.route).distance(shapely.multilinestrings(CUP.reshape(-1, 2, 2))) > 0.17


@pytest.mark.parametrize(
    ("goal", "reason"), [((), "there is no way out"), ((2.0, 0.0), "there is no way to the goal")]
)
def test_the_maze_believes_only_several_maps_that_there_is_no_way(goal, reason):
    machine, view = SolveMaze(MazeParameters(goal=goal)), MazeView(Pose(), mapped(box(-1, -1, 1, 1)))
    machine.step(view, 1.0)
    assert not machine.finished
    for _ in range(3):
        machine.step(view, 1.0)
    assert (machine.state, machine.reason) == ("failed", reason)


def test_the_maze_tries_another_way_where_the_driver_keeps_giving_up():
    gates = edges(
        [[(0.5, 0.25), (0.5, 1), (-1, 1), (-1, 0.3)], [(0.5, -0.25), (0.5, -1), (-1, -1), (-1, -0.3)]]
    )
    machine, view = SolveMaze(MazeParameters(goal=(2.0, 0.0))), MazeView(Pose(0.15), mapped(gates))
    westmost = []
    for _ in range(3):
        machine.step(view, 1.0)
        westmost.append(machine.route[:, 0].min())
        machine.leg = RouteStatus.BLOCKED
    assert westmost[1] > 0 > -1 > westmost[2]


def test_a_goal_of_one_number_is_refused():
    with pytest.raises(InputError, match="goal must be x and y"):
        MazeParameters(goal=(1.0,))


@pytest.mark.parametrize(
    ("walls", "reason"), [(box(-1, -0.5, 3.1, 0.5), "ends without an exit"), ([], "there is no corridor")]
)
def test_a_corridor_without_an_exit_is_said_to_have_none(walls, reason):
    machine = TakeFirstExit(CorridorParameters())
    hop(machine, walls, Pose(), lambda pose, _, segments, openings: CorridorView(pose, segments, openings))
    assert machine.state == "failed"
    assert reason in machine.reason


def test_the_open_centre_is_the_rooms_own_from_any_spot_once_its_door_is_shut():
    walls = np.vstack([edges([[(4, 2), (4, 3), (0, 3), (0, 0), (4, 0), (4, 1)]]), [[4.9, -1, 4.9, 4]]])
    for pose in (Pose(0.5, 0.5), Pose(3.5, 1.5, 2.0)):
        door = pose.inverse().apply([(4, 1), (4, 2)])
        assert pose.apply(open_centre(look(walls, pose)[0].beams(), [door])) == pytest.approx(
            (2, 1.5), abs=0.03
        )


@pytest.mark.parametrize(("rooms", "visited"), [(0, [0, 1, 0, -1]), (2, [0, 1])])
def test_from_a_middle_room_it_goes_back_for_the_other_door(rooms, visited):
    inner = [[x, y0, x, y1] for x in (-1.5, 1.6) for y0, y1 in ((-1.5, 0.1), (0.9, 1.5))]
    machine = RoomToRoom(DoorwayParameters(rooms=rooms))
    walls = np.vstack([box(-4.5, -1.5, 4.5, 1.5), inner])
    places = hop(machine, walls, Pose(0.2), lambda pose, beams, _, openings: RoomView(pose, beams, openings))
    room = np.round(places[:, 0] / 3.1)
    assert machine.state == "done"
    assert room[np.diff(room, prepend=9) != 0].tolist() == visited
    assert np.abs(places[-1]) == pytest.approx((3.0, 0.0), abs=0.3)
