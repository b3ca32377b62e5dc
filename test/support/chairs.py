"""The chair mission in the simulator without ROS. The true pose stands in for the localizer's."""

from dataclasses import replace

import numpy as np

from robolab_ros.core.behaviours.chairs.mission import ChairMission
from robolab_ros.core.behaviours.chairs.parameters import ChairParameters
from robolab_ros.core.behaviours.chairs.situation import ChairSenses, Look, Situation, Sweep
from robolab_ros.core.control.driver import Driver, Status
from robolab_ros.core.control.parameters import DriverParameters
from robolab_ros.core.errors import JobFailed
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.core.perception.blobs import BlobParameters
from robolab_ros.core.perception.chairs import Tags, find_tags, without_chair
from robolab_ros.core.planning.margin import MarginParameters, MarginPlanner
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import load_scenario
from robolab_ros.sim.simulation import Simulation

STEP = 0.1


class Trial:
    def __init__(self, world, grid, desks, seed=0, slips=0.0):
        robot = load_robot("pioneer")
        self.laser, self.camera, gripper = robot.sensors
        gripper = replace(gripper, settings=replace(gripper.settings, slips=slips))
        self.simulation = Simulation(world, replace(robot, sensors=(self.laser, self.camera, gripper)), seed)
        settings = ChairParameters.pick({**robot.defaults_for("chairs"), "desks": desks})
        self.mission = ChairMission(Situation(settings, grid), world.start, np.random.default_rng(seed))
        given = {node.name: node.parameters for node in load_scenario("chairs").nodes}
        self.drivers, self.planners = [], []
        for prefix in ("", "carry_"):
            driver = DriverParameters.pick({**robot.defaults_for("driver"), **given[f"{prefix}driver"]})
            planner = MarginParameters.pick({**robot.defaults_for("planner"), **given[f"{prefix}planner"]})
            self.drivers.append(Driver(driver))
            self.planners.append(MarginPlanner(grid, planner))
        self.driver, self.trip = self.drivers[0], None
        self.states = []

    @property
    def chairs(self):
        return self.simulation.scene.chairs

    def run(self, until=None, seconds=600):
        while not self.mission.finished and self.mission.state != until and self.simulation.time < seconds:
            self.step()
            assert not self.simulation.drive.contacts, f"a contact in the state {self.mission.state}"
        return self

    def step(self):
        simulation, mission = self.simulation, self.mission
        pose, pan, jaws = simulation.drive.pose, simulation.pans["camera"], simulation.grippers["gripper"]
        scan, eye = simulation.read(self.laser), pose @ Pose(yaw=pan.angle)
        view = self.camera.settings.field_of_view
        tags = find_tags(simulation.read(self.camera)[..., 2::-1], view, BlobParameters())
        look, sweep = Look(eye, view, Tags(*map(eye.apply, tags))), Sweep(pose, scan.beams(0.27))
        status = self.driver.status
        senses = ChairSenses(
            pose, look, sweep, jaws.holding, status is Status.DRIVING, status is Status.ARRIVED
        )
        velocity = mission.step(senses, STEP)
        if [mission.state] != self.states[-1:]:
            self.states.append(mission.state)
        if chair := mission.in_the_way():
            scan = replace(scan, ranges=without_chair(scan, *chair))
        self._send_trip(pose)
        for driver in self.drivers:
            driver.observe(scan, pose)
            command = driver.command(pose, STEP)
            velocity = velocity if command == STOP else command
        pan.command(mission.orders.pan)
        jaws.command(mission.orders.grip)
        simulation.drive.command(velocity)
        simulation.step(STEP)

    def _send_trip(self, pose):
        trip = self.mission.orders.trip
        if trip and trip is not self.trip:
            self.trip, self.driver = trip, self.drivers[trip.loaded]
            try:
                path = self.planners[trip.loaded].plan(pose.position, (trip.x, trip.y), 0.3)
                self.driver.follow(path, trip.heading)
            except JobFailed as error:
                self.driver.end(Status.GAVE_UP, str(error))
