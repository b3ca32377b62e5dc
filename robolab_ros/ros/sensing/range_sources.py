"""Which Range topics a node listens to."""

from robolab_ros.core.errors import InputError
from robolab_ros.core.robot import Robot, Sensor


def range_sources(robot: Robot, sensors: str, topics: str) -> dict[str, Sensor | None]:
    """The listed topics, and those of the robot's sensors listed by name or type, with the sensor."""
    sources: dict[str, Sensor | None] = dict.fromkeys(topics.replace(",", " ").split())
    cones = robot.sensors_of("infrared", "sonar")
    names = {sensor.name for sensor in cones}
    for entry in map(str.strip, sensors.split(",")):
        for name in [entry] if entry in names else entry.split():  # a name may have spaces in it
            chosen = {sensor.topic: sensor for sensor in cones if name in (sensor.name, sensor.type)}
            if not chosen:
                known = ", ".join(sensor.name for sensor in cones) or "none"
                raise InputError(f"sensors: {robot.name} has no range sensor '{name}'; it has {known}")
            sources.update(chosen)
    return sources
