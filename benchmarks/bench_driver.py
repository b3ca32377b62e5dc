"""The driver: its search beside scikit-image's on the same kind of grid, and one control step."""

import math
import time
from dataclasses import replace

import numpy as np
from scipy import ndimage
from skimage.graph import route_through_array

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.control.controller import CommandTiming
from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.navigation_function import NavigationFunction
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.segments import lengths_along
from robolab_ros.core.walker import Walker
from robolab_ros.core.world import World
from robolab_ros.formats.robots import load_robot
from robolab_ros.sim.simulation import Simulation


def baseline(obstacles, goal, settings):
    half = round(settings.window / settings.cell_size)
    free = np.ones((2 * half + 1,) * 2, bool)
    free[tuple((obstacles / settings.cell_size + half).astype(int).T)] = False
    gap = ndimage.distance_transform_edt(free) * settings.cell_size
    costs = 1 + 3 * (np.maximum(settings.preferred_clearance - gap, 0) / settings.comfort_margin) ** 2
    end = (goal / settings.cell_size + half).astype(int)
    cells, _ = route_through_array(np.where(gap < settings.min_clearance, -1, costs), (half, half), end)
    return (np.array(cells) + 0.5 - half) * settings.cell_size


def row(window):
    settings, rng = DriverParameters(window=window), np.random.default_rng(0)
    goal = np.array([0.6, 0.3]) * window
    posts = rng.uniform(-0.9 * window, 0.9 * window, (round(2 * window**2), 2))
    posts = posts[np.minimum(np.hypot(*posts.T), np.hypot(*(posts - goal).T)) > 0.6]
    turns = np.linspace(0, 2 * np.pi, 20)
    obstacles = (posts[:, None] + 0.1 * np.column_stack([np.cos(turns), np.sin(turns)])).reshape(-1, 2)
    ours = cpu_seconds(lambda: len(NavigationFunction(obstacles, np.zeros(2), settings).route(goal)))
    theirs = cpu_seconds(lambda: baseline(obstacles, goal, settings), repeats=3)
    size = f"{(2 * window) ** 2:,.0f} m², {len(obstacles):,} points"
    routes = (
        NavigationFunction(obstacles, np.zeros(2), settings).route(goal),
        baseline(obstacles, goal, settings),
    )
    quality = "; ".join(f"{lengths_along(route)[-1]:.2f} m" for route in routes)
    peer = "SciPy distance transform + scikit-image route"
    return Row("driver: field and route", size, ours, peer, theirs, quality, real_peer=True)


def control_steps(robot_name, people, beams=1081):
    """Median CPU seconds to take a scan and to choose a command, and the median number of tracks.

    A robot crosses a hall with pillars while people walk round it, ring within ring.
    """
    turns = np.linspace(0, math.tau, 48, endpoint=False)
    walkers = []
    for index in range(people):
        angles, radius = (turns + 2.4 * index) * (-1) ** (index % 4), 2.5 + 0.9 * (index % 4)
        walkers.append(Walker(radius * np.column_stack([np.cos(angles), np.sin(angles)]), 0.6 + 0.01 * index))
    hall = np.array([[-7.0, -7], [7, -7], [7, 7], [-7, 7], [-7, -7]])
    pillars = np.array([[x, y, 0.15] for x in (-1.0, 1.0) for y in (-1.0, 1.0)])
    world = World(robot_name, Pose(-1.0), (hall,), circles=pillars, walkers=tuple(walkers))
    robot = load_robot(robot_name)
    lidar = robot.sensors_of("lidar")[0]
    lidar = replace(lidar, settings=replace(lidar.settings, beams=beams, field_of_view=math.tau))
    simulation = Simulation(world, replace(robot, sensors=(lidar,)))
    driver = Driver(DriverParameters.pick({**robot.defaults_for("driver"), "max_speed": 0.6}))
    driver.follow(np.array([[6.0, 0.0]]))
    samples = []
    while simulation.time < 8 and driver.status is Status.DRIVING:
        simulation.step(0.05)
        scan, pose = simulation.read(lidar), simulation.drive.pose
        began = time.process_time()
        driver.observe(scan, pose)
        observed = time.process_time()
        command = driver.command(pose, 0.05, timing=CommandTiming(simulation.time))
        samples.append(
            (observed - began, time.process_time() - observed, len(driver.movers(simulation.time)))
        )
        simulation.drive.command(command)
        driver.plan_ahead(pose, 0.05)
    return np.median(samples[20:], axis=0)


def control_row():
    observe, command, tracks = control_steps("jackal_rectangle", 22)
    size = f"1,081 beams, a footprint, {tracks:.0f} tracks"
    parts = f"scan {1e3 * observe:.2f} ms, command {1e3 * command:.2f} ms"
    alone = sum(control_steps("jackal", 0)[:2])
    return Row(
        "driver: control step", size, observe + command, "itself, as a disc with nobody about", alone, parts
    )


def rows():
    yield from map(row, (8.0, 25.3))
    yield control_row()


if __name__ == "__main__":
    print_table(rows())
