import numpy as np
import pytest
import shapely
from action_msgs.msg import GoalStatus
from geometry_msgs.msg import Point32, PolygonStamped
from nav_msgs.msg import OccupancyGrid, Path
from std_msgs.msg import Bool, Float32, String
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import edges, spaced_points
from robolab_ros.core.grid import Grid
from robolab_ros.nodes.coverage_planner import CoveragePlannerNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_to_markers
from robolab_ros.ros.qos import LATCHED

ROOM = Grid(np.zeros((40, 60), np.int8), 0.05)  # 3 m x 2 m


class Rig:
    def __init__(self, bench, start=(0.5, 0.5), **parameters):
        self.bench, self.plans, self.position = bench, bench.listen(Path, "plan"), start
        self.progress = bench.listen(Float32, "coverage_progress", LATCHED)
        self.states = bench.listen(String, "state", LATCHED)
        self.node = bench.start(CoveragePlannerNode, **parameters)
        bench.publish("map", convert.to_grid(ROOM, bench.header("map")), LATCHED)
        self.stand(1.5)

    @property
    def plan(self):
        return convert.from_path(self.plans[-1])

    def go(self, points):
        for self.position in points:
            self.bench.send_tf({("map", "base_link"): Pose(*self.position)})
            self.bench.wait(0.1, 0.1)

    def stand(self, seconds=0.3):
        self.go([self.position] * round(10 * seconds))

    def drive(self, share):
        points = spaced_points(edges([self.plan]), 0.4)
        self.go(points[: round(share * len(points))])

    def status(self, code):
        message = GoalStatus(status=code)
        message.goal_info.stamp = convert.to_stamp(self.bench.time)
        self.bench.publish("goal_status", message, LATCHED)
        self.stand()

    def call(self, service):
        assert self.bench.call(Trigger, f"coverage_planner/{service}").success
        self.stand()

    def area(self, *corners):
        message = PolygonStamped(header=self.bench.header("map"))
        message.polygon.points = [Point32(x=float(x), y=float(y)) for x, y in corners]
        self.bench.publish("coverage_area", message)
        self.stand()


def length(path):
    return shapely.LineString(path).length


def test_spacing_fills_in_poses_for_other_controllers(bench):
    legs = np.hypot(*np.diff(Rig(bench, spacing=0.05).plan, axis=0).T)
    assert legs.sum() > 10 and 0 < legs.min() <= legs.max() <= 0.05 + 1e-6


def test_counts_what_was_driven_and_ends_when_that_is_enough(bench):
    rig, grids = Rig(bench), bench.listen(OccupancyGrid, "covered", LATCHED)
    assert rig.progress[-1].data < 3
    rig.drive(1.0)
    rig.status(GoalStatus.STATUS_SUCCEEDED)
    cells = convert.from_grid(grids[-1]).cells
    assert rig.states[-1].data.startswith("done") and len(rig.plans) == 1
    assert rig.progress[-1].data > 98 and (cells == 100).sum() > 50 * (cells == 0).sum()


def test_a_pause_stops_the_robot_and_resuming_plans_the_rest(bench):
    rig = Rig(bench)
    whole = length(rig.plan)
    rig.drive(0.6)
    rig.call("pause")
    assert not rig.plans[-1].poses and rig.states[-1].data == "paused"
    rig.call("resume")
    assert length(rig.plan) < 0.65 * whole
    rig.call("reset")
    assert length(rig.plan) > 0.85 * whole


def test_a_restart_goes_on_from_the_record_file(bench, tmp_path):
    file = str(tmp_path / "room.covered.yaml")
    first = Rig(bench, record_file=file)
    whole = length(first.plan)
    first.drive(0.6)
    first.call("pause")
    second = Rig(bench, first.position, record_file=file, name="restarted")
    assert length(second.plan) < 0.65 * whole


def test_the_record_cannot_be_put_over_a_map(bench, tmp_path):
    with pytest.raises(InputError, match=r"covered\.yaml"):
        bench.start(CoveragePlannerNode, record_file=str(tmp_path / "flat.yaml"))


def test_plans_round_a_blockage_and_new_fences(bench):
    rig, rope = Rig(bench), [[2.2, 0], [2.2, 1]]
    bench.publish("blockages", convert.to_table({"x": [1.5], "y": [1.0]}, bench.header("map")))
    bench.publish("fences", fences_to_markers(Fences(walls={"rope": rope}), bench.header("map")), LATCHED)
    rig.stand()
    line = shapely.LineString(rig.plan)
    assert line.distance(shapely.Point(1.5, 1.0)) >= 0.195 and line.distance(shapely.LineString(rope)) >= 0.22


def test_gives_up_when_the_driver_gets_nowhere(bench):
    rig = Rig(bench)
    for _ in range(5):
        rig.status(GoalStatus.STATUS_ABORTED)
    assert rig.states[-1].data.startswith("failed: the driver gets no further") and len(rig.plans) == 4


def test_a_small_patch_that_the_driver_always_avoids_ends_the_job_and_is_owned_up_to(bench):
    rig = Rig(bench)
    points = spaced_points(edges([rig.plan]), 0.15)
    rig.go(points[np.hypot(*(points - (1.5, 1.0)).T) > 0.36])
    for _ in range(4):
        rig.status(GoalStatus.STATUS_SUCCEEDED)
    assert rig.states[-1].data.startswith("done") and "cannot get to the rest" in rig.states[-1].data
    assert 93.5 < rig.progress[-1].data < 98.5


def test_areas_good_and_bad(bench):
    rig = Rig(bench)
    rig.area((0, 0), (1.5, 0), (1.5, 2), (0, 2))
    assert rig.plan[:, 0].max() < 1.31
    rig.area((0, 0), (1, 1))
    assert "the area to cover needs at least 3" in bench.said(rig.node)
    assert [bool(plan.poses) for plan in rig.plans] == [True, False, True]  # it stands still to plan again
    rig.area((7, 7), (8, 7), (8, 8))
    assert not rig.plans[-1].poses and "no floor in the chosen area" in rig.states[-1].data


def test_a_lost_robot_stops_and_covers_nothing(bench):
    rig = Rig(bench)
    bench.publish("localized", Bool(data=False), LATCHED)
    rig.go(np.linspace((0.5, 0.5), (2.5, 1.5), 15))
    assert not rig.plans[-1].poses and rig.progress[-1].data < 3
    bench.publish("localized", Bool(data=True), LATCHED)
    rig.stand()
    assert rig.plan[0] == pytest.approx((2.5, 1.5))
