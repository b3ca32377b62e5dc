"""A stand-in for Webots' Supervisor object, backed by our simulator.

Its devices are those of the exported text. Like Webots', they have no reading until a period after they
are enabled, lidars sweep clockwise, and range sensors give raw values that depend on a surface's red.
"""

# ruff: noqa: N802

import math
from dataclasses import replace
from types import SimpleNamespace
from xml.etree import ElementTree

import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.odometry.kinematics import Velocity
from robolab_ros.core.robot import SENSOR_TYPES, Sensor
from robolab_ros.sim.rays import cast
from robolab_ros.sim.simulation import Simulation
from support.webots_files import PROTOS, Proto, parse_world

_TYPES = {"Camera": "camera", "LightSensor": "light", "Compass": "compass", "GPS": "gps"}
_TYPES |= {"Accelerometer": "accelerometer", "Gyro": "accelerometer"}
_RANGE_TYPES = {"generic": "infrared", "infra-red": "infrared", "sonar": "sonar"}


def plugin_properties(urdf):
    """What the driver hands to `init`."""
    return {tag.tag: tag.text for tag in ElementTree.fromstring(urdf).find("webots/plugin")}


class Motor:
    def __init__(self, top_speed):
        self.top_speed = self.speed = top_speed
        self.target = 0.0

    def setPosition(self, position):
        self.target = position

    def setVelocity(self, speed):
        assert abs(speed) <= self.top_speed
        self.speed = speed

    @property
    def spin(self):
        """Without a target at infinity it holds its place."""
        return self.speed if self.target == math.inf else 0.0


class Sampled:
    def __init__(self, measure):
        self.measure, self.period, self.age, self.value = measure, 0, 0, None
        self.getValue = lambda: math.nan if self.value is None else self.value
        self.getValues = lambda: [math.nan] * 3 if self.value is None else list(self.value)
        self.getImage = self.getRangeImage = self._image

    def enable(self, period):
        assert type(period) is int
        self.period, self.age, self.value = period, 0, None

    def disable(self):
        self.enable(0)

    def step(self, duration):
        self.age += duration
        if self.period and self.age >= self.period:
            self.age, self.value = 0, self.measure()

    def _image(self):
        if self.value is None:
            raise ValueError("NULL pointer access")
        return self.value


class Movable:
    def __init__(self):
        self.fields = {}
        self.resetPhysics = lambda: None

    def getField(self, name):
        def setter(length):
            def set_value(value):
                assert isinstance(value, list)
                assert len(value) == length
                self.fields[name] = value

            return set_value

        return SimpleNamespace(setSFVec3f=setter(3), setSFRotation=setter(4))


class StandIn:
    def __init__(self, text, world, robot, seed=0):
        nodes = parse_world(text)
        body, self._step = nodes[-1], nodes[0]["basicTimeStep"]
        self._proto = PROTOS.get(body.kind, Proto("", []))
        axle = robot.base.wheel_separation * self._proto.axle_factor
        base = replace(robot.base, wheel_separation=axle, max_acceleration=100.0, max_turn_rate=50.0)
        base = replace(base, max_speed=1.2 * base.max_speed)  # the limits are the plugin's business
        self._rng = np.random.default_rng(seed)
        self._pans, self.status = {}, None
        self.devices = self._wheels(body, base)
        sensors = self._stock_sensors(body, robot) + self._added_sensors(body)
        self.simulation = Simulation(
            _painted(world, nodes), replace(robot, base=base, sensors=tuple(sensors)), seed
        )
        self.body, self.movables = Movable(), {node.label: Movable() for node in nodes if node.label}
        self._describe_body()
        self.getDevice, self.getFromDef = self.devices.get, self.movables.get
        self.getBasicTimeStep, self.getSelf = lambda: float(self._step), lambda: self.body
        self.simulationQuit = lambda status: setattr(self, "status", status)

    def run(self, plugin, seconds, after_each=lambda: None):
        """The driver's loop."""
        base, drive = self.simulation.robot.base, self.simulation.drive
        for _ in range(round(1000 * seconds / self._step)):
            speeds = (self.devices[name].spin * base.wheel_radius for name in self._proto.motors)
            drive.command(Velocity.from_wheels(*speeds, base.wheel_separation))
            for name, motor in self._pans.items():
                self.simulation.pans[name].command(motor.target)
            self.simulation.step(self._step / 1000)
            for device in self.devices.values():
                if isinstance(device, Sampled):
                    device.step(self._step)
            plugin.step()
            after_each()

    def _wheels(self, body, base):
        speeds = {node["name"]: node["maxVelocity"] for node in body.walk() if node.kind == "RotationalMotor"}
        devices = {name: Motor(self._proto.top_speed or speeds[name]) for name in self._proto.motors}
        for index, side in enumerate(("left", "right")):
            devices[f"{side} wheel sensor"] = Sampled(
                lambda index=index: self.simulation.drive.encoders[index]
            )
        return devices

    def _stock_sensors(self, body, robot):
        names = [name for node in body.walk() if node.kind in PROTOS for name in PROTOS[node.kind].devices]
        return [self._add(sensor, red=True) for sensor in robot.sensors if sensor.name in names]

    def _added_sensors(self, body):
        joints = {joint["endPoint"]["name"]: joint for joint in body.walk() if joint.kind == "HingeJoint"}
        sensors = []
        for node in body.walk():
            if node.kind == "Lidar":
                self.devices[node["name"]] = Sampled(lambda node=node: self._sweep(node))
            elif node.kind in (*_TYPES, "DistanceSensor"):
                kind, settings = _settings(node)
                if node["name"] in joints:
                    settings |= self._pan(node["name"], *joints[node["name"]]["device"])
                place = *self._place(node), 10.0
                sensor = Sensor(node["name"], kind, SENSOR_TYPES[kind](**settings), "", "", *place)
                sensors.append(self._add(sensor, node.get("type") == "infra-red", node.kind == "Gyro"))
        return sensors

    def _pan(self, camera, motor, encoder):
        self._pans[camera] = self.devices[motor["name"]] = Motor(motor["maxVelocity"])
        self.devices[encoder["name"]] = Sampled(lambda: self.simulation.pans[camera].angle)
        return {"pan_limit": 3.2, "pan_speed": motor["maxVelocity"]}

    def _place(self, node):
        (x, y, z), (*axis, angle), (ahead, above) = node["translation"], node["rotation"], self._proto.slot
        return Pose(x + ahead, y, angle * axis[2]), z + above

    def _add(self, sensor, red, gyro=False):
        if sensor.type in ("infrared", "sonar", "ground"):
            exact = _exact(sensor, red)
            self.devices[sensor.name] = Sampled(lambda: self._raw(sensor, self.simulation.read(exact)))
            return sensor
        convert = {
            "camera": lambda image: image.tobytes(),
            "compass": lambda north: (*north, 0.0),
            "accelerometer": lambda felt: (0.0, 0.0, felt.turn_rate) if gyro else felt.acceleration,
        }.get(sensor.type, lambda reading: reading)
        self.devices[sensor.name] = Sampled(lambda: convert(self.simulation.read(sensor)))
        return sensor

    def _raw(self, sensor, distance):
        value, deviation = sensor.settings.value_at(min(distance, 1e6))
        return value + deviation * self._rng.standard_normal()

    def _sweep(self, lidar):
        count, reach, scene = lidar["horizontalResolution"], lidar["maxRange"], self.simulation.scene
        step = lidar["fieldOfView"] / count
        first = self.simulation.drive.pose @ self._place(lidar)[0] @ Pose(yaw=-step * (count - 1) / 2)
        ranges = cast(first, step, count, reach, scene.segments, scene.circles)[0]
        ranges += lidar["noise"] * reach * self._rng.standard_normal(count)
        ranges[(ranges < lidar["minRange"]) | (ranges > reach)] = math.inf
        return ranges[::-1].tolist()

    def _describe_body(self):
        drive, scene, body = self.simulation.drive, self.simulation.scene, self.body

        def on_the_ground(x, y, height=0.0):
            return [x, y, scene.world.terrain.height_at(x, y) + height]

        def orientation():
            cos, sin = math.cos(drive.pose.yaw), math.sin(drive.pose.yaw)
            return [cos, -sin, 0.0, sin, cos, 0.0, 0.0, 0.0, 1.0]

        def contacts(with_descendants):
            points = [on_the_ground(*(drive.pose @ Pose(0.0, 0.02))[:2], -1e-4)] * with_descendants
            points += [on_the_ground(*scene.nearest(*drive.pose[:2])[1:], 0.01)] if drive.touching else []
            return [SimpleNamespace(point=tuple(point)) for point in points]

        body.getPosition = lambda: on_the_ground(*drive.pose[:2], self._proto.origin)
        body.getOrientation, body.getContactPoints = orientation, contacts
        body.getVelocity = lambda: [
            *(drive.velocity.forward * along for along in orientation()[::3]),
            *(0.0, 0.0, drive.velocity.turn),
        ]


def _settings(node):
    if node.kind == "Camera":
        return "camera", {
            "columns": node["width"],
            "rows": node["height"],
            "field_of_view": node["fieldOfView"],
        }
    if node.kind != "DistanceSensor":
        return _TYPES[node.kind], {}
    table = tuple(np.ravel(node["lookupTable"]).tolist())
    if node["rotation"][:3] == (0, 1, 0):
        return "ground", {"table": table}
    cone = {"rays": node.get("numberOfRays", 1), "field_of_view": node.get("aperture", 0.0)}
    return _RANGE_TYPES[node["type"]], {"table": table, "range_max": table[-3], **cone}


def _exact(sensor, red):
    """The same sensor, reading the distance that goes into Webots' table."""
    changes = {"table": (0.0, 0.0, 0.0, 100.0, 100.0, 0.0)}
    if sensor.type != "ground":
        changes |= {"range_min": 0.0, "range_max": 100.0}
    if sensor.type == "infrared":
        changes |= {"colour_effect": 0.8 * red}
    return replace(sensor, settings=replace(sensor.settings, **changes))


def _painted(world, nodes):
    """The world in the colours of the exported one."""

    def colours(prefix):
        solids = [node for node in nodes if node.get("name", "").startswith(prefix)]
        return tuple(solid["children"][0]["appearance"]["material"]["diffuseColor"] for solid in solids)

    walls = tuple(world.segments.reshape(-1, 2, 2))
    painted = {"walls": colours("wall "), "circles": colours("circle ")}
    return replace(world, walls=walls, polygons=(), map=None, colours=painted)
