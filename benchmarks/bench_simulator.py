"""The simulator's lidar and the blob finder, beside plain ways to do the same with Shapely and SciPy."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from matplotlib.colors import rgb_to_hsv
from scipy import ndimage

from _common import Row, cpu_seconds, print_table
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.perception.blobs import find_blobs, hue_of
from robolab_ros.core.scenery import COLOURS
from robolab_ros.formats.worlds import load_world
from robolab_ros.sim.rays import cast


def lidar_row(beams: int) -> Row:
    world, step = load_world("flat"), math.tau / beams
    origin, angles = world.start.position, step * np.arange(beams)
    ends = origin + 5 * np.column_stack([np.cos(angles), np.sin(angles)])
    rays = shapely.linestrings(np.stack([np.broadcast_to(origin, ends.shape), ends], axis=1))
    surfaces = shapely.multilinestrings(world.segments.reshape(-1, 2, 2))

    def ours() -> np.ndarray:
        return cast(Pose(*origin), step, beams, 5.0, world.segments, np.empty((0, 3)))[0]

    def theirs() -> np.ndarray:
        lengths = shapely.distance(shapely.Point(origin), shapely.intersection(rays, surfaces))
        return np.nan_to_num(lengths, nan=math.inf)

    np.testing.assert_allclose(ours(), theirs(), atol=1e-6)
    size = f"{beams:,} beams, {len(world.segments)} segments"
    return Row("simulated lidar", size, cpu_seconds(ours), "Shapely intersections", cpu_seconds(theirs, 3))


def blob_row(columns: int, rows: int) -> Row:
    levels = np.full((rows, columns, 3), 0.5)
    levels[rows // 3 : rows // 2, columns // 3 : columns // 2] = COLOURS["pink"]
    image = np.clip(255 * np.random.default_rng(0).normal(levels, 0.02), 0, 255).astype(np.uint8)

    def theirs() -> list:
        hue, saturation, _ = np.moveaxis(rgb_to_hsv(image / 255), -1, 0)
        mask = (np.abs(math.tau * hue - hue_of("pink")) < 0.26) & (saturation > 0.4)
        labels, count = ndimage.label(mask)
        return ndimage.center_of_mass(mask, labels, range(1, count + 1))

    np.testing.assert_allclose([(blob.y, blob.x) for blob in find_blobs(image, "pink")], theirs(), atol=0.5)
    ours = cpu_seconds(lambda: find_blobs(image, "pink"))
    return Row(
        "colour blobs",
        f"{columns} x {rows}",
        ours,
        "Matplotlib's HSV, SciPy's labels",
        cpu_seconds(theirs, 3),
    )


def rows() -> Iterator[Row]:
    yield from (lidar_row(360), lidar_row(3600), blob_row(160, 120), blob_row(512, 384))


if __name__ == "__main__":
    print_table(rows())
