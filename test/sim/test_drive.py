import math
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP, Velocity
from robolab_ros.core.scenery import Tip
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.simulation import Simulation
from support.simulated import drive, simulate, wall_at

COMMANDS = st.lists(st.builds(Velocity, st.floats(-5, 5), st.floats(-20, 20)), min_size=1, max_size=6)


@given(COMMANDS)
@settings(max_examples=30)
def test_no_wheel_passes_its_top_speed_or_acceleration(commands):
    simulation, before = simulate(), np.zeros(2)
    for command in np.repeat(commands, 10, axis=0):
        velocity = drive(simulation, Velocity(*command), 0.05).velocity
        wheels = np.array(velocity.wheels(0.241))
        assert np.abs(wheels).max() <= 0.3 + 1e-9
        assert abs(velocity.turn) <= 2.0 + 1e-9
        assert np.abs(wheels - before).max() <= 0.8 * 0.05 + 1e-9
        before = wheels


def test_perfect_wheels_drive_the_commanded_circle():
    robot = drive(simulate(), Velocity(0.2, 0.4), 6)
    assert robot.pose.distance_to((0, 0.5)) == pytest.approx(0.5)
    left, right = robot.encoders
    assert 0.038 * (right - left) / 0.241 == pytest.approx(robot.pose.yaw)


def test_it_brakes_when_commands_stop():
    simulation = simulate()
    start = drive(simulation, Velocity(0.3, 0), 2).pose
    for _ in range(20):
        simulation.step(0.05)
    assert simulation.drive.velocity == STOP
    assert simulation.drive.pose.x - start.x == pytest.approx(0.3 * 0.2 + 0.3**2 / (2 * 0.8), abs=0.002)


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_broken_command_is_refused_and_brakes(bad):
    simulation = simulate()
    drive(simulation, Velocity(0.3, 0), 1)
    with pytest.raises(InputError, match="must be finite"):
        simulation.drive.command(Velocity(0.3, bad))
    simulation.step(0.05)
    assert simulation.drive.velocity.forward == pytest.approx(0.26)


def test_encoders_count_whole_steps():
    robot = drive(simulate(base={"encoder_step": 0.1}), Velocity(0.123, 0), 1.3)
    steps = robot.encoders[0] / 0.1
    assert steps == pytest.approx(round(steps))
    assert robot.encoders[0] == pytest.approx(robot.pose.x / 0.038, abs=0.05)


@pytest.mark.parametrize(("fault", "power"), [("wheel_slip", 0.5), ("wheel_error", 1.0)])
def test_slip_grows_with_the_root_of_travel_and_a_wrong_size_in_step_with_it(fault, power):
    runs = [drive(simulate(seed=seed, base={fault: 0.002}), Velocity(0.3, 0), 10, 0.25) for seed in range(60)]
    travel = 0.038 * runs[0].encoders[0]
    assert {run.encoders for run in runs} == {runs[0].encoders}  # the encoders know nothing of it
    expected = math.sqrt(2) * 0.002 * travel**power / 0.241
    assert np.std([run.pose.yaw for run in runs]) == pytest.approx(expected, rel=0.25)


def test_a_wall_blocks_the_robot_and_counts_once_for_each_touch():
    simulation = simulate(walls=wall_at(0.5))
    robot = drive(simulation, Velocity(0.3, 0), 4)
    assert (robot.pose.x, robot.contacts) == (pytest.approx(0.33, abs=1e-4), 1)
    assert robot.encoders[0] == pytest.approx(0.33 / 0.038, abs=0.01)
    assert drive(simulation, Velocity(0.1, 0.3), 1).pose.yaw > 0.2
    assert robot.contacts == 1
    drive(simulation, Velocity(-0.2, 0), 1)
    assert not robot.touching
    assert drive(simulation, Velocity(0.3, 0), 3).contacts == 2


def test_a_long_step_does_not_pass_through_a_wall():
    assert drive(simulate("khepera4", walls=wall_at(2.0)), Velocity(1, 0), 4, step=0.25).pose.x < 2


def test_a_tipped_robot_spins_its_wheels_in_the_air():
    robot = drive(simulate(tips=(Tip(0, 5, roll=math.pi),)), Velocity(0.2, 0), 2)
    assert robot.pose == Pose()
    assert robot.encoders[0] > 5


def test_a_seed_gives_one_run_whatever_is_read():
    def run(seed, read_all):
        simulation, fixes = Simulation(load_world("gauntlet"), load_robot("epuck"), seed), []
        for _ in range(10):
            simulation.drive.command(Velocity(0.1, 0.5))
            due = {s.name: simulation.read(s) for s in simulation.step(0.1) if read_all or s.name == "gps"}
            fixes.append(tuple(due["gps"]))
        return simulation.drive.pose, fixes

    assert run(1, True) == run(1, False) != run(2, False)


def test_sensors_report_at_their_rates():
    simulation = simulate("khepera4")
    counts = Counter(sensor.name for _ in range(200) for sensor in simulation.step(0.05))
    assert [counts[name] for name in ("camera", "gps", "imu")] == pytest.approx([50, 100, 200], abs=1)


@pytest.mark.parametrize(
    "world",
    [
        {"walls": wall_at(0.1)},
        {"polygons": (np.array([[-5.0, -5], [5, -5], [0, 5]]),)},
        {"circles": np.array([[0.0, 0, 3]])},
        {"chairs": (Pose(0.3),)},
    ],
)
def test_a_start_inside_something_is_refused(world):
    with pytest.raises(InputError, match="starts inside"):
        simulate(**world)
