"""A depth camera 0.3 m up, with Nav2's usual band of 0.06 to 2 m."""

from dataclasses import replace

import numpy as np
import pytest

from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.cloud_slice import CloudSlicer
from robolab_ros.core.perception.voxel_memory import VoxelMemory
from robolab_ros.core.robot import Sensor
from robolab_ros.core.scenery import Object
from robolab_ros.core.sensors import DepthCamera
from robolab_ros.core.world import World
from robolab_ros.sim.depth_camera import read_depth
from robolab_ros.sim.scene import Scene
from support.driving import box

CAMERA = Sensor("depth", "depth_camera", DepthCamera(), "depth", "depth", Pose(), 0.3, 5)


class Watch:
    def __init__(self, **settings):
        self.camera = replace(CAMERA, settings=replace(CAMERA.settings, **settings))
        self.slicer, self.memory, self.rng = CloudSlicer(), VoxelMemory(), np.random.default_rng(0)

    def look(self, world, *xs):
        for x in xs:
            points = read_depth(self.camera, Scene(world), Pose(x), self.rng)
            self.scan = self.slicer.scan(points, self.camera.mount, 0.06, 2.0, 4.0)
            self.memory.observe(self.slicer.view, Pose(x), Footprint.disc(0.17), 0.015, 8.0)
        return self.memory.points


@pytest.mark.parametrize(("bottom", "top"), [(0.0, 0.15), (0.7, 0.75)])
def test_a_low_box_and_a_table_top_are_kept_to_their_far_edge_when_they_drop_out_of_view(bottom, top):
    world = World(objects=(Object(np.array(box(2, -0.2, 2.3, 0.2)), bottom, top),))
    x, y = Watch().look(world, *np.arange(0, 2.3, 0.06).clip(max=1.8), 2.6).T
    assert (x.min(), x.max(), y.min(), y.max()) == pytest.approx((2, 2.3, -0.2, 0.2), abs=0.05)


@pytest.mark.parametrize("resolution", [(40, 30), (80, 60), (320, 240)])
def test_someone_who_has_left_is_forgotten_up_to_the_head(resolution):
    watch = Watch(columns=resolution[0], rows=resolution[1])
    assert len(watch.look(World(circles=np.array([[3, 0, 0.25]]), height=1.8), 2, 2.1, 2.1)) > 20
    assert len(watch.look(World(), 2.1, 2.1)) == 0


def test_someone_who_walks_off_into_the_open_leaves_no_trail():
    watch = Watch()
    for x in np.arange(1, 6, 0.2):
        points = watch.look(World(circles=np.array([[x, 0, 0.25]]), height=1.8), 0)
    assert len(points) == 0


def test_false_pixels_mark_nothing():
    watch = Watch(false_pixels=0.001)
    for _ in range(20):
        assert len(watch.look(World(), 0)) == 0
        assert not watch.scan.beams().hit.any()


def test_a_table_top_overhead_stays_when_a_box_under_it_goes():
    top, under = (
        Object(np.array(box(2, -0.5, 3, 0.5)), 0.7, 0.75),
        Object(np.array(box(2.1, 0, 2.3, 0.2)), 0, 0.3),
    )
    watch = Watch()
    watch.look(World(objects=(top, under)), *np.arange(0, 1.7, 0.1))
    x, y = watch.look(World(objects=(top,)), 1.6, 1.6).T
    assert np.diff(np.sort(y[x < 2.05])).max() < 0.05
