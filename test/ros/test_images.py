import array

import numpy as np
import pytest
from sensor_msgs.msg import Image
from std_msgs.msg import Header

from robolab_ros.core.errors import InputError
from robolab_ros.ros.messages.images import from_image, to_image

RGBA = np.random.default_rng(0).integers(0, 256, (5, 7, 4), np.uint8)


@pytest.mark.parametrize("padding", [0, 3])
@pytest.mark.parametrize("encoding", ["rgb8", "bgr8", "rgba8", "bgra8"])
def test_every_layout_gives_the_same_pixels(encoding, padding):
    rows = RGBA[..., ["rgba".index(channel) for channel in encoding[:-1]]].reshape(5, -1)
    rows = np.pad(rows, ((0, 0), (0, padding)), constant_values=99)
    message = Image(
        height=5, width=7, encoding=encoding, step=rows.shape[1], data=array.array("B", rows.tobytes())
    )
    assert np.array_equal(from_image(message), RGBA[..., :3])


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [
        ("encoding", "mono8", "not 'mono8'"),
        ("step", 20, "does not fit"),
        ("height", 2**31, "only 105 bytes"),
        ("width", 0, "cannot be 0 x 5"),
    ],
)
def test_broken_images_are_refused(field, value, cause):
    message = to_image(RGBA[..., :3], Header())
    setattr(message, field, value)
    with pytest.raises(InputError, match=cause):
        from_image(message)
