"""What moves in a world besides the robot."""

from robolab_ros.core.scenery import Colour
from robolab_ros.core.world import World


def moving_posts(world: World, time: float) -> dict[str, tuple[float, float, float, Colour]]:
    """The x, y, radius and colour of each, by the name of its model."""
    return {f"beacon_{i}": (*b.position(time), b.radius, b.colour) for i, b in enumerate(world.beacons)}
