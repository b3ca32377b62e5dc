import math
import time

import numpy as np
import pytest
import shapely
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import OccupancyGrid, Path
from nav_msgs.srv import GetPlan
from visualization_msgs.msg import MarkerArray

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.nodes.planner import PlannerNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_to_markers
from robolab_ros.ros.qos import LATCHED
from robolab_ros.ros.tf import TfPublisher
from support.bench import Probe
from support.planning import free_squares, swept_gap

LOW_DOOR, HIGH_DOOR = [[3.05, 0.5], [3.05, 1.5]], [[3.05, 2.5], [3.05, 3.5]]


def two_rooms(low_door=True):
    """6 m x 4 m, parted at x = 3 by a wall with two doors."""
    cells = np.zeros((40, 60), np.int8)
    cells[:, 30] = 100
    cells[25:35, 30], cells[5:15, 30] = 0, 0 if low_door else 100
    return Grid(cells, 0.1)


class Rig:
    def __init__(self, bench, with_map=True, **parameters):
        self.bench, self.plans = bench, bench.listen(Path, "plan")
        self.node = bench.start(PlannerNode, **parameters)
        bench.send_tf({("map", "base_link"): Pose(1.0, 1.0)}, static=True)
        if with_map:
            self.map(two_rooms())

    def map(self, grid):
        self.bench.publish("map", convert.to_grid(grid, self.bench.header("map")), LATCHED)

    def pose(self, *pose, frame="map"):
        return PoseStamped(header=self.bench.header(frame), pose=convert.to_pose(Pose(*pose)))

    def goal(self, *pose, frame="map"):
        self.bench.publish("goal_pose", self.pose(*pose, frame=frame))

    def fence(self, frame="map", **kinds):
        self.bench.publish("fences", fences_to_markers(Fences(**kinds), self.bench.header(frame)), LATCHED)

    def block(self, door):
        x, y = np.linspace(*door, 11).T
        self.bench.publish(
            "blockages", convert.to_table({"x": x, "y": y, "z": 0 * x}, self.bench.header("map"))
        )

    def status(self, status):
        message = GoalStatus(status=status)
        message.goal_info.stamp = self.plans[-1].header.stamp
        self.bench.publish("goal_status", message, LATCHED)

    @property
    def path(self):
        return convert.from_path(self.plans[-1])

    def passes(self, door):
        return shapely.LineString(self.path).intersects(shapely.LineString(door))

    @property
    def said(self):
        return self.bench.said(self.node)


def test_a_goal_in_another_frame_gets_a_plan_that_ends_at_its_heading(bench):
    rig = Rig(bench)
    rig.goal(4.0, 0.0, 1.0, frame="base_link")
    assert rig.plans[-1].header.frame_id == "map"
    assert rig.path.tolist() == [[1, 1], [5, 1]]
    assert convert.from_pose(rig.plans[-1].poses[-1].pose).yaw == pytest.approx(1.0)


def test_a_goal_without_a_heading_gets_a_plan_without_one(bench):
    rig = Rig(bench)
    goal = rig.pose(5.0, 2.0)
    goal.pose.orientation.w = 0.0
    bench.publish("goal_pose", goal)
    assert not convert.has_heading(rig.plans[-1].poses[-1].pose)


def test_spacing_fills_in_poses(bench):
    rig = Rig(bench, spacing=0.05)
    rig.goal(5.0, 2.0)
    steps = np.hypot(*np.diff(rig.path, axis=0).T)
    assert 0 < steps.min() <= steps.max() <= 0.05 + 1e-9


def test_a_goal_waits_for_the_map_and_a_changed_map_replans(bench):
    rig = Rig(bench, with_map=False)
    rig.goal(5.0, 1.0)
    assert not rig.plans
    rig.map(two_rooms())
    rig.map(two_rooms())
    assert len(rig.plans) == 1
    rig.map(two_rooms(low_door=False))
    assert rig.passes(HIGH_DOOR)


def test_fences_reroute_withdraw_and_restore_the_plan(bench):
    rig = Rig(bench)
    rig.goal(5.0, 1.0)
    rig.fence("base_link", walls={"low": np.subtract(LOW_DOOR, 1)})
    assert rig.passes(HIGH_DOOR)
    rig.fence(walls={"low": LOW_DOOR, "high": HIGH_DOOR})
    assert not rig.plans[-1].poses
    assert "No path: obstacles or fences close every route" in rig.said
    rig.fence()
    assert rig.passes(LOW_DOOR)


def test_a_goal_without_a_path_is_dropped_in_the_end(bench):
    rig = Rig(bench, retry_time=1.0)
    rig.fence(walls={"low": LOW_DOOR, "high": HIGH_DOOR})
    rig.goal(5.0, 1.0)
    bench.wait(1.5, step=0.5)
    rig.fence()
    assert [len(plan.poses) for plan in rig.plans] == [0]


@pytest.mark.parametrize("end", ["SUCCEEDED", "CANCELED", "ABORTED"])
def test_a_finished_goal_is_not_revived_by_a_new_map(bench, end):
    rig = Rig(bench)
    rig.goal(5.0, 1.0)
    rig.status(getattr(GoalStatus, f"STATUS_{end}"))
    rig.map(two_rooms(low_door=False))
    assert len(rig.plans) == 1


def test_blockages_reroute_until_no_route_is_left_and_a_new_goal_forgets_them(bench):
    rig = Rig(bench)
    rig.goal(5.0, 1.0)
    rig.status(GoalStatus.STATUS_ABORTED)
    rig.block(LOW_DOOR)
    assert rig.passes(HIGH_DOOR)
    rig.block(HIGH_DOOR)
    assert not rig.plans[-1].poses
    rig.goal(5.0, 1.0)
    assert rig.passes(LOW_DOOR)


def test_blockages_are_forgotten_after_a_time(bench):
    rig = Rig(bench, blockage_time=1.0)
    rig.goal(5.0, 1.0)
    rig.block(LOW_DOOR)
    bench.wait(2.0, step=0.5)
    rig.block(HIGH_DOOR)
    assert rig.passes(LOW_DOOR)


def test_bad_input_is_refused_and_the_last_good_state_stays(bench):
    rig = Rig(bench)
    rig.goal(5.0, 1.0)
    rig.goal(math.nan, 1.0)
    rig.map(Grid(np.full((4, 4), 100, np.int8), 0.1))
    bench.publish("map", OccupancyGrid(), LATCHED)
    assert "must be finite" in rig.said and "no free cell" in rig.said
    rig.fence(walls={"low": LOW_DOOR})
    assert len(rig.plans) == 2 and rig.passes(HIGH_DOOR)


def test_a_robot_in_a_keepout_is_led_out_and_told_so(bench):
    rig = Rig(bench)
    rig.fence(keepout={"rug": [[0.8, 0.2], [2.2, 0.2], [2.2, 2], [0.8, 2]]})
    rig.goal(5.0, 1.0)
    assert rig.path[1] == pytest.approx([0.53, 1.0], abs=1e-3)
    assert "beyond a fence" in rig.said


def test_make_plan_answers_without_moving_the_robot(bench):
    rig = Rig(bench)

    def ask(**request):
        return convert.from_path(bench.call(GetPlan, "make_plan", GetPlan.Request(**request)).plan)

    assert ask(start=rig.pose(1.0, 3.0), goal=rig.pose(5.0, 3.0)).tolist() == [[1, 3], [5, 3]]
    assert not len(ask(goal=rig.pose(3.02, 2.0)))
    assert "is in an obstacle" in rig.said
    assert ask(goal=rig.pose(3.02, 2.0), tolerance=0.3)[[0, -1]].ravel() == pytest.approx(
        [1, 1, 2.83, 2], abs=1e-3
    )
    assert not rig.plans


def test_the_graph_is_drawn_for_a_listener(bench):
    Rig(bench)
    heard = bench.listen(MarkerArray, "visibility_graph", LATCHED)
    bench.wait(1.0, step=0.25)
    assert len(heard) == 1
    assert {marker.ns for marker in heard[0].markers if marker.points} == {"grown_obstacles", "edges"}


def test_out_of_step_it_plans_in_the_background():
    with private_domain(), Graph(in_step=False) as graph:
        probe, plans = graph.add(Probe), []
        graph.add(PlannerNode)
        probe.subscribe(Path, "plan", plans.append)
        TfPublisher(probe).send_static({("map", "base_link"): Pose(1.0, 1.0)})
        probe.publisher(OccupancyGrid, "map", LATCHED).publish(
            convert.to_grid(two_rooms(), probe.header("map"))
        )
        goals, deadline = probe.publisher(PoseStamped, "goal_pose"), time.monotonic() + 300
        probe.every(0.2, lambda: goals.publish(PoseStamped(pose=convert.to_pose(Pose(5.0, 1.0)))))
        while not plans and time.monotonic() < deadline:
            graph.serve(0.05)
    assert convert.from_path(plans[0]).tolist() == [[1, 1], [5, 1]]


@pytest.mark.parametrize("spacing", [0.0, 0.05])
def test_a_footprint_s_plan_carries_its_headings_through_a_door_narrower_than_its_diagonal(bench, spacing):
    cart = Footprint.polygon([[0.7, 0.4], [-0.4, 0.4], [-0.4, -0.4], [0.7, -0.4]])
    rig = Rig(bench, footprint=cart.text, spacing=spacing)
    rig.goal(5.0, 2.0, 1.5)
    poses = np.array([convert.from_pose(each.pose) for each in rig.plans[-1].poses])
    assert poses[[0, -1]] == pytest.approx(np.array([[1, 1, 0], [5, 2, 1.5]]))
    assert swept_gap(cart, poses, free_squares(two_rooms())) > 0.04


def test_a_goal_past_the_edge_of_a_half_made_map_gets_a_path_if_unknown_space_is_allowed(bench):
    rig = Rig(bench, allow_unknown=True)
    rig.goal(7.0, 1.0)
    assert rig.path.tolist() == [[1, 1], [7, 1]]
