import math

import numpy as np
import pytest
import shapely

from robolab_ros.core.dock import DockShape
from robolab_ros.core.geometry.footprint import Footprint
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.dock import find_dock
from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.simulation import Simulation

SHAPE, NEATO = DockShape(), load_robot("neato")
WALL = np.array([[0.02, -3.0], [0.02, 3.0]])


def sightings(**solids):
    """The dock's frame as found from each of some poses before it, expected up to 0.3 m off."""
    rng = np.random.default_rng(5)
    for seed in range(30):
        pose = Pose(rng.uniform(-1.2, -0.6), rng.uniform(-0.3, 0.3), rng.uniform(-3, 3))
        beams = Simulation(World(start=pose, **solids), NEATO, seed).read(NEATO.sensors[0]).beams()
        found = find_dock(beams, SHAPE, pose.to(Pose(*rng.uniform(-0.2, 0.2, 3))))
        yield found and pose @ found


def test_the_notch_is_found_to_a_centimetre_and_without_bias():
    found = np.array([pose for pose in sightings(walls=(WALL,), polygons=(SHAPE.outline,)) if pose])
    assert len(found) >= 24
    assert np.median(np.hypot(*found[:, :2].T)) < 0.015
    assert abs(found[:, 2].mean()) < math.radians(1)


@pytest.mark.parametrize(
    "solids",
    [
        {"walls": (WALL,)},
        {"walls": (np.array([[-3.0, -3.0], [0, 0], [-3, 3]]),)},
        {"walls": (WALL,), "circles": np.array([[-0.1, -0.15, 0.1], [-0.1, 0.15, 0.1]])},
        {"walls": (WALL,), "polygons": (np.array([[-0.12, -0.2], [0, -0.2], [0, 0.2], [-0.12, 0.2]]),)},
    ],
    ids=["wall", "corner", "two posts", "box"],
)
def test_other_things_are_no_dock(solids):
    assert sum(pose is not None for pose in sightings(**solids)) <= 1  # it moves only after four sightings


@pytest.mark.parametrize("body", [Footprint.disc(0.17), Footprint.disc(0.04), load_robot("jackal").footprint])
def test_a_docked_body_is_clear_of_the_dock_by_about_the_gap(body):
    assert 0.04 < body.gap(SHAPE.docked_pose(body), shapely.Polygon(SHAPE.outline)) < 0.051
