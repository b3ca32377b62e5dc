import math

import numpy as np
import pytest
from geometry_msgs.msg import Point32, PointStamped, PolygonStamped
from nav_msgs.msg import OccupancyGrid
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import LaserScan
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker, MarkerArray

from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.core.scan import Scan
from robolab_ros.formats.fences import load_fences, save_fences
from robolab_ros.formats.maps import save_map
from robolab_ros.nodes.virtual_walls import VirtualWallsNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fences import fences_from_markers
from robolab_ros.ros.qos import LATCHED
from support.nav2 import nav2
from support.sweeping import Drive

INF = math.inf
EAST, NORTH = [[3, -5], [3, 5]], [[-5, 2], [5, 2]]
SQUARE = [[-1.0, -1.0], [4.0, -1.0], [4.0, 3.0], [-1.0, 3.0]]


class Rig:
    """A lidar at (1, 0) with beams to the east, north, west and south."""

    def __init__(self, bench, placed=True, **parameters):
        self.bench, self.scans = bench, bench.listen(LaserScan, "scan_fenced")
        self.node = bench.start(VirtualWallsNode, **parameters)
        self.published = bench.listen(MarkerArray, "fences", LATCHED)
        if placed:
            self.place()

    def place(self):
        self.bench.send_tf({("map", "laser"): Pose(1.0, 0.0)}, static=True)

    def scan(self):
        message = convert.to_scan(
            Scan(np.full(4, INF), 0.0, math.pi / 2, 0.1, 8.0), self.bench.header("laser")
        )
        message.intensities, message.scan_time, message.time_increment = [1.0, 2.0, 3.0, 4.0], 0.25, 0.125
        self.bench.publish("scan", message)
        return message

    def ranges(self):
        self.scan()
        return pytest.approx(list(self.scans[-1].ranges), abs=1e-5)

    def mark(self, name, points=(), frame="map", **fields):
        fields = {"type": Marker.LINE_STRIP, "points": [convert.to_point(p) for p in points], **fields}
        self.bench.publish("walls", Marker(header=self.bench.header(frame), ns=name, **fields))

    def click(self, *points):
        for point in points:
            message = PointStamped(header=self.bench.header("map"), point=convert.to_point(point))
            self.bench.publish("clicked_point", message)

    @property
    def fences(self):
        return fences_from_markers(self.published[-1])[0]


def test_a_file_cuts_the_scan_and_all_else_passes_unchanged(bench, tmp_path):
    fences = Fences({"east/door": EAST}, keepout={"1": [[0.1, 1.7], [2, 1.7], [1, 3]]})
    save_fences(fences, tmp_path / "fences.yaml")
    rig = Rig(bench, fences_file=str(tmp_path / "fences.yaml"))
    assert rig.ranges() == [2, 1.7, INF, INF]
    sent = rig.scan()
    sent.ranges = rig.scans[-1].ranges
    assert rig.scans[-1] == deserialize_message(serialize_message(sent), LaserScan)
    assert rig.fences == fences


def test_without_a_transform_no_scan_goes_out(bench):
    rig = Rig(bench, placed=False)
    rig.mark("east", EAST)
    rig.scan()
    bench.wait(2.0, step=0.5)
    assert not rig.scans
    assert "waiting for a transform" in bench.said(rig.node)
    rig.place()
    assert rig.scans[0].ranges[0] == 2


def test_fences_are_added_replaced_and_removed_by_name(bench):
    rig = Rig(bench)
    rig.mark("door", EAST)
    rig.mark("door", NORTH)
    assert rig.ranges() == [INF, 2, INF, INF]
    rig.mark("door", EAST + NORTH, type=Marker.LINE_LIST, pose=convert.to_pose(Pose(0.5, 0.0)))
    rig.mark("allowed/lab", SQUARE)
    assert rig.ranges() == [2.5, 2, 2, 1]
    rig.mark("door", action=Marker.DELETE)
    assert rig.fences == Fences(allowed={"lab": SQUARE})
    rig.mark("", action=Marker.DELETEALL)
    assert rig.ranges() == [INF] * 4 and not rig.fences


def test_a_fence_moves_with_its_own_frame(bench):
    rig = Rig(bench)
    rig.mark("north", NORTH)
    rig.mark("cart", EAST, frame="cart")
    for x in (0.0, 1.0):
        bench.wait(0.5, step=0.5)
        bench.send_tf({("map", "cart"): Pose(x, 0.0)})
        assert rig.ranges() == [2 + x, 2, INF, INF]
    bench.wait(1.0, step=0.5)
    assert rig.fences.walls["cart"][0].tolist() == [4, -5]


def test_an_allowed_area_comes_as_a_polygon_and_goes_as_an_empty_one(bench):
    rig = Rig(bench)
    message = PolygonStamped(header=bench.header("map"))
    message.polygon.points = [Point32(x=x, y=y) for x, y in SQUARE]
    bench.publish("allowed_area", message)
    assert rig.ranges() == [3, 3, 2, 1]
    bench.publish("allowed_area", PolygonStamped())
    assert not rig.fences


def test_bad_edits_are_refused_and_change_nothing(bench, tmp_path):
    rig = Rig(bench)
    rig.mark("door", EAST)
    rig.mark("door", [[math.nan, 0], [1, 1]])
    rig.mark("door", NORTH, type=Marker.CUBE)
    rig.mark("keepout/bow", [[0, 0], [1, 1], [1, 0], [0, 1]])
    rig.mark("dor", action=Marker.DELETE)
    assert not bench.set(rig.node, fences_file=str(tmp_path / "missing.yaml")).successful
    bench.wait(1.0, step=0.5)
    assert "did you mean 'door'" in bench.said(rig.node)
    assert rig.fences == Fences({"door": EAST})


def test_clicks_draw_fences_that_can_be_saved(bench, tmp_path):
    rig = Rig(bench)
    rig.click([9, 9], [9, 9], *EAST, [3.05, 5], *SQUARE, [-1, -0.95])
    assert rig.fences == Fences({"drawn_1": EAST}, keepout={"drawn_2": SQUARE})
    assert "save_file" in bench.call(Trigger, "save_fences").message
    bench.set(rig.node, save_file=str(tmp_path / "drawn.yaml"))
    assert bench.call(Trigger, "save_fences").success
    assert load_fences(tmp_path / "drawn.yaml") == rig.fences
    bench.set(rig.node, fences_file=str(tmp_path / "drawn.yaml"))
    assert "overwrite" in bench.call(Trigger, "save_fences").message


def test_the_keepout_mask_follows_the_fences(bench):
    rig = Rig(bench)
    rig.mark("allowed/lab", SQUARE)
    masks = bench.listen(OccupancyGrid, "keepout_mask", LATCHED)
    bench.wait(1.0, step=0.5)
    rig.mark("door", EAST)
    before, after = (convert.from_grid(mask).values_at([[0, 0], [3, 0], [5, 0]]).tolist() for mask in masks)
    assert (before, after) == ([0, 0, 100], [0, 100, 100])


def test_a_frozen_scan_is_not_passed_on_with_moving_fences_in_it(bench):
    rig, drive = Rig(bench, placed=False), Drive([(1.6, 0.3, 0)])
    rig.mark("east", EAST, frame="odom")
    frozen = drive.scan(100.0)
    for _ in range(15):
        bench.wait(0.1)
        bench.send_tf({("odom", "base_link"): drive.odometry.pose(bench.time)})
        bench.publish("scan", convert.to_scan(frozen, bench.header("base_link")))
    assert 0 < len(rig.scans) < 6
    assert "the lidar is frozen" in bench.said(rig.node)


def test_it_says_when_a_corner_of_the_footprint_is_on_a_fence(bench):
    rig = Rig(bench, footprint="[[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]]")
    rig.mark("east", EAST)
    for yaw, touches in ((math.pi / 2, False), (0.0, True)):
        bench.send_tf({("map", "base_link"): Pose(2.5, 0, yaw)}, static=True)
        bench.wait(1.1, 0.1)
        assert ("body is on a fence" in bench.said(rig.node)) == touches


def black_from(x):
    """A mask of 6 m by 2 m whose cells are black from that x on."""
    cells = np.zeros((4, 12), np.int8)
    cells[:, 2 * x :] = 100
    return Grid(cells, 0.5, Pose(0.0, -1.0))


@pytest.mark.parametrize("parameter", ["fences_file", "keepout_mask"])
def test_a_mask_file_is_kept_out_of(bench, tmp_path, parameter):
    save_map(black_from(3), tmp_path / "mask.yaml")
    assert Rig(bench, **{parameter: str(tmp_path / "mask.yaml")}).ranges() == [2, INF, INF, INF]


def test_a_filters_mask_comes_by_its_topics_and_its_lack_is_named(bench):
    info = nav2("msg/CostmapFilterInfo")(type=0, filter_mask_topic="keepout_mask")
    rig = Rig(bench, filter_info_topics="info")
    assert "no keep-out mask to obey, as nothing has come on /info" in bench.said(rig.node)
    bench.publish("info", info, LATCHED)
    for x in (3, 5):
        bench.publish("keepout_mask", convert.to_grid(black_from(x), bench.header("map")), LATCHED)
        bench.publish("walls", Marker(action=Marker.DELETEALL))
        bench.wait(1.1)
        assert rig.ranges() == [x - 1, INF, INF, INF]
    assert "mask" not in rig.node.health.status().message
