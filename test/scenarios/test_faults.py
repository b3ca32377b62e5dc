import pytest
from visualization_msgs.msg import Marker

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.ros.messages import convert
from robolab_ros.ros.tf import TfPublisher
from support.faults import FAULTS, GOALS, Course, Fault, shortcomings


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_RUNTIME_DIR", str(tmp_path))
    with private_domain(), Graph(in_step=True, log_level="error") as graph:

        def set_up(**options):
            course = Course(graph, tmp_path, **options)
            course.set_up()
            return course

        yield set_up


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: f"{fault}{'' if fault.mapped else ' unmapped'}")
def test_it_touches_nothing_says_why_and_gets_there(course, fault):
    toward = "fence" if fault.kind in ("kill", "jump") else "wall"
    outcome = course(mapped=fault.mapped, facing=toward).drive(toward, fault)
    assert not shortcomings(fault, outcome)


@pytest.mark.parametrize("resume", [True, False])
@pytest.mark.parametrize("node", ["localizer", "mapper"])
def test_a_restart_does_not_go_back_to_the_start(course, node, resume):
    # The mapper must have a drift to remember, and the localizer must not be rescued by its search.
    setup = {"odometry.wheel_radius": 0.042} if node == "mapper" else {"localizer.recover": False}
    run = course(mapped=node == "localizer", settings={f"{node}.resume": resume, **setup})
    run.start("goal_sender")
    assert run.wait(20, lambda: run.witness.state.startswith("done"))
    run.kill(node)
    run.wait(1.5)
    run.start(node)
    run.wait(0.25)
    error = run.witness.tf.pose("map", "base_link").distance_to(run.witness.pose.position)
    assert (error < 0.04) == resume


def test_a_fence_that_was_removed_stays_removed(course):
    run = course()
    run.witness.walls.publish(Marker(action=Marker.DELETEALL))
    run.wait(0.25)
    run.kill("virtual_walls")
    run.start("virtual_walls")
    run.wait(0.5)
    assert not run.witness.fences


def test_a_transform_from_before_a_jump_back_does_not_freeze_the_pose(course):
    """Between processes, one may still be on its way when the clock jumps."""
    run = course(facing="wall")
    run.start("goal_sender")
    run.wait(20, lambda: run.witness.pose.distance_to(GOALS["wall"]) < 0.3)
    late = convert.to_stamp(run.witness.now()), {("odom", "base_link"): Pose(*run.witness.pose)}
    run.set_clock(run.clock_offset - 2.9)
    run.turn()
    TfPublisher(run.witness).send(*late)
    assert run.wait(20, lambda: run.witness.state.startswith("done"))
    assert run.witness.pose.distance_to(GOALS["wall"]) < 0.1
    assert run.witness.gap > 0.05


def test_the_course_notices_a_robot_that_does_not_stop(course):
    blind = {"driver.scan_timeout": 10.0, "driver.odometry_timeout": 10.0, "driver.correction_timeout": 10.0}
    fault = Fault("stop", "tf")
    outcome = course(facing="wall", settings=blind).drive("wall", fault)
    assert any("touched" in words for words in shortcomings(fault, outcome))
