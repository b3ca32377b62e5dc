"""The nodes that make fixes, on the simulator's images and readings."""

import math

import numpy as np
import pytest
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from sensor_msgs.msg import CameraInfo, Image, Range

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.geometry.transform import Transform
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.worlds import load_world
from robolab_ros.nodes.sensing.beacons import BeaconsNode
from robolab_ros.nodes.sensing.floor_grid import FloorGridNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.messages.fixes import from_fix, to_estimate
from robolab_ros.ros.messages.sensors import SENSOR_MESSAGES, camera_info
from robolab_ros.sim.simulation import Simulation

WORLD, EPUCK = load_world("beacon_yard"), load_robot("epuck")
SENSORS = {sensor.name: sensor for sensor in EPUCK.sensors}
BEACONS = dict(zip(("red", "green", "blue"), (list(b.position()) for b in WORLD.beacons), strict=True))
OPTICAL = Transform.from_pose(Pose(yaw=-math.pi / 2), roll=-math.pi / 2)


def sensed(bench, simulation, name, pose):
    simulation.drive.pose, sensor = pose, SENSORS[name]
    return SENSOR_MESSAGES[sensor.type].fill(simulation.read(sensor), sensor, bench.header(name))


def spin(bench, place, frame=Transform()):
    """The fixes of one turn on the spot, with the true poses at their stamps."""
    simulation, camera, truths = Simulation(WORLD, EPUCK, 0), SENSORS["camera"], {}
    heard = bench.listen(PoseWithCovarianceStamped, "pose_fix")
    bench.send_tf({("base_link", "camera"): camera.mount @ frame}, static=True)
    bench.publish("camera/camera_info", camera_info(camera, bench.header("camera")))
    for yaw in np.arange(0, 7, 0.18):
        bench.wait(0.1, 0.1)
        truths[round(bench.time, 3)] = Pose(*place, yaw)
        bench.publish("camera/image_color", sensed(bench, simulation, "camera", Pose(*place, yaw)))
        bench.send_tf({("odom", "base_link"): Pose(5.0, 5.0, yaw + 1)})
    return [(fix, truths[round(fix.stamp, 3)]) for fix in (from_fix(message, "map") for message in heard)]


@pytest.mark.parametrize("frame", [Transform(), OPTICAL])
def test_a_spin_among_beacons_gives_the_pose(bench, frame):
    bench.start(BeaconsNode, robot="epuck", **BEACONS)
    ((fix, truth),) = spin(bench, (0.7, 0.5), frame)
    assert truth.to(fix.pose) == pytest.approx((0, 0, 0), abs=0.01)


def test_no_fix_on_the_circle_through_the_beacons(bench):
    node = bench.start(BeaconsNode, robot="epuck", **BEACONS)
    assert not spin(bench, (1.5, 0.76))
    assert "too near the circle" in bench.said(node)


def test_bad_camera_messages_are_refused(bench):
    node = bench.start(BeaconsNode, robot="epuck", **BEACONS)
    bench.publish("camera/camera_info", CameraInfo())
    bench.publish("camera/image_color", Image(encoding="rgb8"))
    assert "not calibrated" in bench.said(node)
    assert "0 x 0 pixels" in bench.said(node)


def test_the_floor_tells_cells_and_borders(bench):
    node, simulation = bench.start(FloorGridNode, robot="epuck"), Simulation(WORLD, EPUCK, 0)
    fixes, cells = bench.listen(PoseWithCovarianceStamped, "pose_fix"), bench.listen(PoseStamped, "cell_pose")
    bench.publish("gs1", Range(range=math.nan))
    for x in np.arange(0.4, 0.72, 0.004):
        bench.wait(0.05)
        bench.publish("gs1", sensed(bench, simulation, "gs1", Pose(x, 0.55)))
        bench.publish(
            "corrected_pose", to_estimate(Pose(x + 0.03, 0.55), np.zeros((3, 3)), bench.header("map"))
        )
    assert [from_fix(fix, "map").pose.x for fix in fixes] == pytest.approx([0.47, 0.57, 0.67], abs=0.003)
    assert convert.from_pose(cells[-1].pose) == pytest.approx((0.75, 0.55, 0.0))
    assert "NaN" in bench.said(node)


def test_a_robot_without_a_ground_sensor_is_refused(bench):
    with pytest.raises(InputError, match="no ground sensor 'gs1'"):
        bench.start(FloorGridNode, robot="neato")
