import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from scipy import ndimage

from robolab_ros.core.errors import InputError
from robolab_ros.core.perception.blobs import Blob, BlobParameters, colour_mask, find_blobs
from robolab_ros.core.scenery import COLOURS

VIVID = [name for name in COLOURS if name not in ("white", "grey", "black")]


def chart(brightness=1.0, noise=0.0):
    """A patch of 10 x 20 pixels in each colour, on grey above and black below."""
    image = np.zeros((120, 160, 3))
    image[:80] = 0.6
    for index, name in enumerate(VIVID):
        image[40:60, 5 + 18 * index : 15 + 18 * index] = COLOURS[name]
    image = brightness * image + noise * np.random.default_rng(1).standard_normal(image.shape)
    return np.clip(255 * image, 0, 255).astype(np.uint8)


@pytest.mark.parametrize(
    ("brightness", "noise"), [(1, 0), (1, 0.06), (0.5, 0.04), (0.25, 0.02), (0.12, 0.01), (1.15, 0.01)]
)
def test_each_colour_is_found_once_in_dim_and_noisy_light(brightness, noise):
    image = chart(brightness, noise)
    for index, name in enumerate(VIVID):
        (blob,) = find_blobs(image, name)
        assert blob.x == pytest.approx(9.5 + 18 * index, abs=0.3)
        assert blob.y == pytest.approx(49.5, abs=1)
        assert blob.area == pytest.approx(200, rel=0.15)


@given(arrays(bool, (9, 12)))
def test_blobs_are_the_connected_patches_of_the_mask(pattern):
    image = (pattern[..., None] * (255, 0, 0) + ~pattern[..., None] * (0, 255, 255)).astype(np.uint8)
    parameters = BlobParameters(min_area=2, min_saturation=0.1)
    labels, count = ndimage.label(colour_mask(image, "#ff0000", parameters))
    patches = [np.nonzero(labels == label) for label in range(1, count + 1)]
    expected = [
        Blob(xs.mean(), ys.mean(), len(xs), xs.min(), ys.min(), xs.max(), ys.max())
        for ys, xs in patches
        if len(xs) >= 2
    ]
    assert find_blobs(image, "#ff0000", parameters) == sorted(expected, key=lambda blob: -blob.area)


def test_bearing_is_positive_to_the_left():
    edge = Blob(-0.5, 0, 1, 0, 0, 0, 0)
    assert edge.bearing(160, 0.84) == pytest.approx(0.42)
    assert edge._replace(x=119.5).bearing(160, math.pi / 2) == pytest.approx(-math.atan(0.5))
    assert edge.cut_off(160)
    assert not edge._replace(left=1, right=158).cut_off(160)


@pytest.mark.parametrize(
    ("image", "colour", "cause"),
    [(chart(), "grey", "no hue"), (chart(), "gren", "green"), (chart()[..., 0], "red", "rows x columns x 3")],
)
def test_bad_input_is_refused(image, colour, cause):
    with pytest.raises(InputError, match=cause):
        find_blobs(image, colour)
