"""Patches of one colour in a camera image.

A colour is a hue. Dimmer light scales red, green and blue alike, so it changes neither a pixel's hue nor its
saturation. A pixel must also be some way from grey outright, because noise gives dark pixels any hue.
"""

import colorsys
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from robolab_ros.core.arrays import Floats, Mask
from robolab_ros.core.errors import InputError
from robolab_ros.core.jit import kernel
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.core.scenery import Colour, parse_colour

_LEAST_CHROMA = 0.05  # of full scale, for a colour to be looked for


@dataclass(frozen=True)
class BlobParameters(Parameters):
    """Which pixels count as having a colour."""

    hue_tolerance: float = parameter(0.26, "How far round the colour wheel a pixel may lie", "rad", 0.01, 1.5)
    min_saturation: float = parameter(0.4, "Paler pixels have no colour", "", 0.0, 1.0)
    min_chroma: float = parameter(
        0.05, "Least difference between a pixel's channels, of full scale", "", 0.0, 1.0
    )
    min_area: int = parameter(6, "Smaller patches are noise", "pixels", 1)


class Blob(NamedTuple):
    """In pixels; the centre of the top left pixel is (0, 0), and the bounds are pixels of the blob."""

    x: float
    y: float
    area: int
    left: int
    top: int
    right: int
    bottom: int

    @property
    def width(self) -> int:
        return self.right - self.left + 1

    @property
    def height(self) -> int:
        return self.bottom - self.top + 1

    def bearing(self, columns: int, field_of_view: float) -> float:
        """The angle to the left of the camera's axis, in an image that is `columns` wide."""
        return math.atan(((columns - 1) / 2 - self.x) / (columns / 2) * math.tan(field_of_view / 2))

    def cut_off(self, columns: int) -> bool:
        """It reaches the image's left or right edge, so its centre is not the object's."""
        return self.left == 0 or self.right == columns - 1


def find_blobs(
    image: NDArray[np.uint8], colour: str | Colour, parameters: BlobParameters | None = None
) -> list[Blob]:
    """The blobs in an RGB image (rows, columns, 3), largest first. A colour is a name, "#rrggbb" or RGB."""
    parameters = parameters or BlobParameters()
    rows = _gather(colour_mask(image, colour, parameters), parameters.min_area).tolist()
    blobs = [Blob(x, y, *map(int, whole)) for x, y, *whole in rows]
    return sorted(blobs, key=lambda blob: -blob.area)


def colour_mask(image: NDArray[np.uint8], colour: str | Colour, parameters: BlobParameters) -> Mask:
    """Which pixels have the colour."""
    if image.dtype != np.uint8 or image.ndim != 3 or image.shape[2] != 3:
        raise InputError(f"an image must be rows x columns x 3 bytes, not {image.shape} of {image.dtype}")
    limits = parameters.hue_tolerance, parameters.min_saturation, 255 * parameters.min_chroma
    return _match(np.require(image, requirements=["C", "W"]), hue_of(colour), *limits)


def hue_of(colour: str | Colour) -> float:
    """The angle on the colour wheel: red is 0, green a third of a turn."""
    levels = parse_colour(colour) if isinstance(colour, str) else colour
    if not max(levels) - min(levels) >= _LEAST_CHROMA:
        raise InputError(f"{colour} has no hue to look for: choose a vivid colour")
    return math.tau * colorsys.rgb_to_hsv(*levels)[0]


@kernel
def _match(image: NDArray[np.uint8], hue: float, tolerance: float, saturation: float, chroma: float) -> Mask:
    """A pixel is judged with those above and below it, which calms the noise and keeps bearings sharp."""
    rows, columns, _ = image.shape
    mask = np.zeros((rows, columns), np.bool_)
    for row in range(rows):
        above, here, below = image[max(row - 1, 0)], image[row], image[min(row + 1, rows - 1)]
        for x in range(columns):
            red = (float(above[x, 0]) + here[x, 0] + below[x, 0]) / 3
            green = (float(above[x, 1]) + here[x, 1] + below[x, 1]) / 3
            blue = (float(above[x, 2]) + here[x, 2] + below[x, 2]) / 3
            most = max(red, green, blue)
            spread = most - min(red, green, blue)
            if spread > chroma and spread >= saturation * most:
                if most == red:
                    sixths = (green - blue) / spread
                else:
                    sixths = 2 + (blue - red) / spread if most == green else 4 + (red - green) / spread
                mask[row, x] = abs((sixths * math.pi / 3 - hue + math.pi) % math.tau - math.pi) <= tolerance
    return mask


@kernel
def _gather(mask: Mask, min_area: int) -> Floats:
    """Flood each patch of the mask, which is used up, and return a row of a Blob's fields for it."""
    rows, columns = mask.shape
    waiting = np.empty(mask.size, np.int64)
    blobs, count = np.empty((mask.size // min_area + 1, 7)), 0
    for seed in range(mask.size):
        top, left = seed // columns, seed % columns
        if not mask[top, left]:
            continue
        mask[top, left], waiting[0] = False, seed
        area, found, sum_x, sum_y, right, bottom = 0, 1, 0, 0, left, top
        while area < found:
            y, x = waiting[area] // columns, waiting[area] % columns
            area, sum_x, sum_y = area + 1, sum_x + x, sum_y + y
            left, right, bottom = min(left, x), max(right, x), max(bottom, y)
            for next_y, next_x in ((y, x - 1), (y, x + 1), (y - 1, x), (y + 1, x)):
                if 0 <= next_y < rows and 0 <= next_x < columns and mask[next_y, next_x]:
                    mask[next_y, next_x], waiting[found] = False, next_y * columns + next_x
                    found += 1
        if area >= min_area:
            blob = blobs[count]
            blob[0], blob[1], blob[2] = sum_x / area, sum_y / area, area
            blob[3], blob[4], blob[5], blob[6] = left, top, right, bottom
            count += 1
    return blobs[:count]
