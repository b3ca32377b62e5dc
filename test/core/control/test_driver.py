import math
from dataclasses import replace

import numpy as np
import pytest
import shapely

from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.observations import Coverage, Observation, contact_beams
from robolab_ros.core.scan import Scan
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.conditions import FIELD
from support.driving import STEP, Drive, box, world

ROOM = [*box(-1.5, -2, 4, 2), [-1.5, -2]]
OPEN = world(walls=[ROOM])


def test_it_drives_at_full_speed_within_its_limits_and_ends_at_the_heading():
    drive = Drive(OPEN, [3, 0], heading=2.0).run()
    assert drive.arrived
    assert drive.odometry.pose == pytest.approx((3, 0, 2.0), abs=0.05)
    wheels = np.array([command.wheels(0.241) for command in drive.commands])
    assert np.abs(wheels).max() <= 0.3 + 1e-9
    assert np.abs(np.diff(wheels, axis=0)).max() <= 0.8 * STEP + 1e-9
    assert np.median(wheels[: round(9 / STEP)]) > 0.29


def test_the_default_mode_escapes_a_trap_that_holds_the_classic_field():
    trap = world(walls=[ROOM, [[0.5, -0.8], [1.6, -0.8], [1.6, 0.8], [0.5, 0.8]]], start=(0.8, 0, 0))
    assert Drive(trap, [3, 0]).run().arrived
    classic = Drive(trap, [3, 0], mode="potential_field").run()
    assert "local minimum" in classic.driver.reason
    assert classic.least_gap > 0.002


def test_the_field_to_look_at_falls_toward_the_goal_and_ends_beyond_the_robot():
    driver = Driver(DriverParameters())
    driver.follow(np.array([[5.0, 0.0]]))
    driver.observe(Scan(np.array([2.0]), 0.0, 0.0), Pose())
    field = driver.field(Pose())
    behind, robot, post, goal, far = field.values_at([[-1, 0], [0, 0], [2, 0], [5, 0], [-1, 5]]).tolist()
    assert 0 <= goal < robot < behind < post == 100 and far == -1


def test_the_classic_field_gets_through_the_gauntlet():
    assert (
        Drive(load_world("gauntlet"), [0.305, 1.829], mode="potential_field", stand_off=0.165).run().arrived
    )


@pytest.mark.parametrize(("width", "passes"), [(0.39, True), (0.35, False)])
def test_a_door_is_passed_if_the_body_fits(width, passes):
    door = world(walls=[ROOM], polygons=[box(1, -2, 1.1, 0.31), box(1, 0.31 + width, 1.1, 2)])
    drive = Drive(door, [2, 0]).run()
    assert drive.arrived == passes
    assert passes or "blocked" in drive.driver.reason
    assert drive.least_gap > 0.002


@pytest.mark.parametrize("robot", ["neato", "jackal"])
def test_it_stops_clear_if_any_command_is_the_last(robot):
    corridor = world(walls=[ROOM], polygons=[box(1.5, -2, 1.7, 0.5)], robot=robot)
    steps = len(Drive(corridor, [3.6, -1]).run().commands)
    for last in range(10, steps, steps // 6):
        drive = Drive(corridor, [3.6, -1])
        for step in range(last + 30):
            drive.step(steer=step < last)
        assert drive.simulation.drive.velocity.forward == 0
        assert drive.least_gap > 0.002


def test_a_goal_in_a_wall_is_refused_and_one_beside_it_is_neared():
    assert (
        "no room"
        in Drive(world(walls=[ROOM], polygons=[box(1, -0.05, 1.1, 0.05)]), [1.05, 0], goal_slack=0.05)
        .run()
        .driver.reason
    )
    beside = Drive(OPEN, [3.9, 0]).run()
    assert beside.arrived
    assert beside.track[-1, 0] > 3.7


def test_a_plan_that_crosses_itself_and_passes_its_end_is_followed_to_its_real_end():
    plan = [[0, 0], [2, 0], [2, 1], [1, 1], [1, -1], [1, 0]]
    drive = Drive(OPEN, plan).run()
    assert drive.arrived
    track = shapely.LineString(drive.believed)
    assert track.hausdorff_distance(shapely.LineString(plan)) < 0.06
    assert track.length == pytest.approx(7, abs=0.4)


def test_a_closed_plan_is_driven_before_it_counts_as_done():
    drive = Drive(OPEN, [[0, 0], [0.25, 0], [0.25, 0.2], [0, 0]]).run()
    assert drive.arrived
    assert drive.believed[:, 1].max() > 0.15


@pytest.mark.parametrize("size", [0.1, 0.5])
def test_it_goes_round_what_the_plan_does_not_know_and_rejoins(size):
    drive = Drive(
        world(walls=[ROOM], polygons=[box(1.3 - size, -size, 1.3 + size, size)]), [[0, 0], [3.2, 0], [3.2, 1]]
    ).run()
    assert drive.arrived
    assert shapely.LineString(drive.believed).distance(shapely.Point(3, 0)) < 0.05


def test_a_blocked_plan_is_reported_before_it_gives_up():
    drive, blockage = Drive(world(walls=[ROOM, [[1.5, -2], [1.5, 2]]]), [[0, 0], [3, 0]]), []
    while drive.driver.status is Status.DRIVING and drive.simulation.time < 60:
        drive.step()
        blockage = max(blockage, drive.driver.blockage(), key=len)
    assert drive.driver.status is Status.GAVE_UP
    assert blockage[:, 0] == pytest.approx(1.5, abs=0.05)


def test_a_fence_gets_the_same_room_as_a_wall():
    line = [[1.5, -2], [1.5, 0.3]]
    real = Drive(world(walls=[ROOM, line]), [3, 0]).run()
    virtual = Drive(OPEN, [3, 0], fences=Fences(walls={"rope": line})).run()
    gaps = [shapely.LineString(line).distance(shapely.LineString(d.believed)) for d in (real, virtual)]
    assert virtual.arrived
    assert gaps[1] == pytest.approx(gaps[0], abs=0.03)


def test_from_inside_a_keepout_it_leaves_the_shortest_way_and_goes_round():
    rug = box(-0.3, -1, 2, 1)
    drive = Drive(OPEN, [3, 0], fences=Fences(keepout={"rug": rug})).run()
    assert drive.arrived
    inside = shapely.contains_xy(shapely.Polygon(rug), *drive.believed.T)
    assert drive.believed[inside, 0].max() < 0.005
    assert not inside[np.argmin(inside) :].any()


def test_outside_the_allowed_area_it_does_not_return_through_a_wall():
    walled = world(walls=[ROOM, [[0.4, -2], [0.4, 2]]])
    drive = Drive(walled, [2, 0], fences=Fences(allowed={"lab": box(0.5, -2, 4, 2)})).run()
    assert "beyond a fence" in drive.driver.reason
    assert not drive.simulation.drive.contacts


def forward_speed(*scans):
    driver = Driver(DriverParameters())
    driver.follow(np.array([[2.0, 0.0]]))
    for scan in scans:
        driver.observe(scan, Pose())
    return max(driver.command(Pose(), STEP).forward for _ in range(3))


def test_too_close_stops_it_and_only_a_real_return_clears_that():
    far = Scan(np.full(360, 3.0), -math.pi, math.tau / 360, 0.12, 5.0)
    touching = replace(far, ranges=np.where(np.abs(far.angles) < 0.2, -math.inf, 3.0))
    assert forward_speed(far) > 0
    assert forward_speed(touching) == 0
    assert forward_speed(touching, replace(far, ranges=np.zeros(360))) == 0
    assert forward_speed(touching, far) > 0


def test_a_late_robot_is_nearly_as_fast_and_keeps_its_distance():
    slalom = world([ROOM], [box(0.8, -2, 1.0, 0.3), box(2.2, -0.3, 2.4, 2)], robot="jackal")
    prompt = Drive(slalom, [3.3, 1]).run()
    late = Drive(slalom, [3.3, 1], conditions=replace(FIELD, command_delay=0.25)).run()
    assert late.arrived and late.least_gap > 0.05
    assert late.simulation.time < 1.4 * prompt.simulation.time


def test_a_sensor_clears_only_what_it_has_marked_itself():
    far = Scan(np.full(360, 3.0), -math.pi, math.tau / 360, 0.12, 5.0)
    table_top = replace(far, ranges=np.where(np.abs(far.angles) < 0.3, 0.18, 3.0))
    driver = Driver(DriverParameters())
    driver.drive_on_heading(1.0, 0.3)
    driver.observe(table_top, Pose(), "camera")
    driver.observe(far, Pose(), "lidar")
    driver.clear_obstacles()
    assert driver.command(Pose(), STEP).forward == 0
    driver.observe(far, Pose(), "camera")
    assert driver.command(Pose(), STEP).forward > 0


@pytest.mark.parametrize(("facing", "drives"), [(0.0, False), (math.pi, True)], ids=["front", "rear"])
def test_it_keeps_out_of_what_a_silent_sensor_covered_and_does_not_give_up(facing, drives):
    driver = Driver(DriverParameters(patience=1.0))
    driver.follow(np.array([[2.0, 0.0]]))
    driver.observe(Scan(np.full(360, 3.0), -math.pi, math.tau / 360, 0.12, 5.0), Pose())
    silent = [Coverage(Pose(yaw=facing), 2.0, 5.0, "the camera has stopped")]
    speeds = [driver.command(Pose(), STEP, silent=silent).forward for _ in range(10 if drives else 80)]
    assert (max(speeds) > 0) == drives and driver.status is Status.DRIVING
    assert driver.waiting_for == ("" if drives else "the camera has stopped")


def test_glass_that_the_bumper_found_outlasts_the_scans_that_see_through_it():
    drive = Drive(OPEN, [1.5, 0])
    pressed = contact_beams(drive.driver.settings.body, 0.0, 1.0)
    drive.driver.take(Observation("bumper", "bumper", 0.0, Pose(), pressed, 0.17, 0.34))
    assert drive.run().arrived
    assert shapely.LineString(drive.believed).distance(shapely.MultiPoint(pressed.points)) > 0.17
