"""What moves in a world besides the robot: beacons and walkers, as upright cylinders."""

from typing import NamedTuple

from robolab_ros.core.scenery import COLOURS, Colour
from robolab_ros.core.world import World


class Post(NamedTuple):
    x: float
    y: float
    radius: float
    colour: Colour | None  # None if sensors do not see it
    solid: bool = True


def moving_posts(world: World, time: float) -> dict[str, Post]:
    """By the name of its model. A walker is a solid disc that is not seen, round a body or legs that are."""
    posts = {f"beacon_{i}": Post(*b.position(time), b.radius, b.colour) for i, b in enumerate(world.beacons)}
    for index, walker in enumerate(world.walkers):
        posts[f"walker_{index}"] = Post(*walker.pose(time)[:2], walker.radius, None)
        for part, (x, y, radius) in enumerate(walker.circles(time).tolist()):
            posts[f"walker_{index}_{part}"] = Post(x, y, radius, COLOURS["orange"], solid=False)
    return posts
