"""Between sensor_msgs/Image and arrays, without cv_bridge."""

import array

import numpy as np
from numpy.typing import NDArray
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from robolab_ros.core.errors import InputError

_LAYOUTS = {"rgb8": "rgb", "bgr8": "bgr", "rgba8": "rgba", "bgra8": "bgra"}


def from_image(message: Image) -> NDArray[np.uint8]:
    """Red, green and blue (rows, columns, 3), whatever the channels' order and the rows' padding."""
    if message.encoding not in _LAYOUTS:
        raise InputError(f"an image must be one of {', '.join(_LAYOUTS)}, not '{message.encoding}'")
    layout, rows, columns, step = _LAYOUTS[message.encoding], message.height, message.width, message.step
    row_bytes = columns * len(layout)
    if not rows or not columns:
        raise InputError(f"an image cannot be {columns} x {rows} pixels")
    if step < row_bytes:
        raise InputError(f"a row of {columns} {message.encoding} pixels does not fit a step of {step} bytes")
    if len(message.data) < (rows - 1) * step + row_bytes:
        raise InputError(f"an image of {rows} rows of {step} bytes came with only {len(message.data)} bytes")
    image = np.empty((rows, columns, 3), np.uint8)
    for index, channel in enumerate("rgb"):
        image[..., index] = np.ndarray(
            (rows, columns), np.uint8, message.data, layout.index(channel), (step, len(layout))
        )
    return image


def to_image(pixels: NDArray[np.uint8], header: Header, encoding: str = "rgb8") -> Image:
    """From an array (rows, columns, channels) that is in the encoding's order already."""
    rows, columns, channels = pixels.shape
    data = array.array("B", pixels.tobytes())
    return Image(
        header=header, height=rows, width=columns, encoding=encoding, step=channels * columns, data=data
    )
