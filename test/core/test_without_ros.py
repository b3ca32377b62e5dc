"""A scenario's algorithms, end to end. CI also runs this on what each Ubuntu's recipe installs."""

import math

from robolab_ros.core.planning import Planner, PlannerParameters
from robolab_ros.formats import load_map, load_scenario, load_world
from robolab_ros.formats.shipped import find_file
from support.driving import Drive


def test_goto_plans_on_the_map_and_drives_there():
    scenario = load_scenario("goto")
    world, goal = load_world(scenario.world), scenario.with_world["goal"]
    planner = Planner(load_map(find_file("flat", "worlds/maps", "map")), PlannerParameters(robot_radius=0.25))
    drive = Drive(world, planner.plan(world.start[:2], goal)).run()
    assert drive.arrived
    assert math.dist(drive.track[-1], goal) < 0.3  # it steers by odometry alone
