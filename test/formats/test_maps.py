import numpy as np
import pytest
import yaml
from PIL import Image

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map, map_files, save_map

GREYS = np.uint8([[0, 205, 254], [254, 254, 0]])
CELLS = [[0, 0, 100], [100, -1, 0]]


def write(folder, picture=None, **changes):
    meta = {"image": "m.png", "resolution": 0.1, "origin": [1, 2, 0], "negate": 0}
    meta |= {"occupied_thresh": 0.65, "free_thresh": 0.196, **changes}
    if isinstance(picture, bytes):
        (folder / "m.png").write_bytes(picture)
    else:
        (picture or Image.fromarray(GREYS)).save(folder / "m.png")
    (folder / "m.yaml").write_text(yaml.safe_dump({k: v for k, v in meta.items() if v is not None}))
    return folder / "m.yaml"


@pytest.mark.parametrize(
    "picture",
    [
        *(Image.fromarray(GREYS).convert(mode) for mode in ("L", "P", "RGB", "RGBA", "LA")),
        Image.fromarray(GREYS.astype(np.uint16) * 257),
        b"P2\n# by hand\n3 2\n255\n0 205 254\n254 254 0\n",
        b"P2\n3 2\n1000\n0 803 996\n996 996 0\n",
        b"P5\n# CREATOR: map_saver\n3 # wide\n2\n255\n" + GREYS.tobytes(),
    ],
)
def test_every_kind_of_image_gives_the_same_cells(tmp_path, picture):
    assert load_map(write(tmp_path, picture)).cells.tolist() == CELLS


def test_one_bit_and_transparent_images(tmp_path):
    assert load_map(write(tmp_path, Image.fromarray(GREYS > 99))).cells.tolist() == [[0, 0, 100], [100, 0, 0]]
    veiled = Image.fromarray(np.uint8([[[0, 255], [0, 254], [90, 0]]]))
    assert load_map(write(tmp_path, veiled)).cells.tolist() == [[100, -1, -1]]
    assert load_map(write(tmp_path, veiled, mode="raw")).cells.tolist() == [[0, 0, 90]]


@pytest.mark.parametrize(
    ("changes", "cells"),
    [
        ({}, [100, 100, -1, -1, -1, 0]),
        ({"negate": True}, [0, -1, -1, -1, 100, 100]),
        ({"mode": "Scale"}, [100, 100, 91, 90, 1, 0]),
        ({"mode": "raw", "negate": 1}, [0, 51, 100, -1, -1, -1]),
        ({"occupied_thresh": 1.0, "free_thresh": 0.0}, [100, -1, -1, -1, -1, 0]),
        ({"occupied_thresh": 0.8, "free_thresh": 0.2}, [100, 100, -1, -1, 0, 0]),
        ({"occupied_thresh": 1.0, "free_thresh": 1.0}, [0] * 6),
    ],
)
def test_modes_and_thresholds_as_in_map_server(tmp_path, changes, cells):
    picture = Image.fromarray(np.uint8([[0, 51, 100, 101, 204, 255]]))
    assert load_map(write(tmp_path, picture, **changes)).cells.tolist() == [cells]


def test_unknown_that_reads_as_free_is_warned_of(tmp_path, caplog):
    assert load_map(write(tmp_path, free_thresh=0.25)).cells[1, 1] == 0
    assert "reads as free" in caplog.text


def test_a_saved_map_comes_back_with_its_whole_origin(tmp_path, caplog, monkeypatch):
    save_map(Grid(np.int8(CELLS), 0.1, Pose(1, 2, np.pi / 2)), tmp_path / "a.yaml")
    monkeypatch.setenv("HOME", str(tmp_path))
    grid = load_map("~/a.yaml")
    assert grid.cells.tolist() == CELLS and not caplog.text
    assert grid.centres(grid.occupied) == pytest.approx(np.array([[0.95, 2.25], [0.85, 2.05]]))
    assert map_files("~/a.yaml") == [tmp_path / "a.yaml", tmp_path / "a.png"]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"resolution": None}, "lacks the key 'resolution'"),
        ({"resolution": 0}, "resolution must be"),
        ({"origin": [0, 0]}, r"origin must be \[x, y, yaw\]"),
        ({"origin": [0, float("nan"), 0]}, "finite"),
        ({"mode": "scaled"}, "did you mean 'scale'"),
        ({"free_thresh": 0.9}, "above occupied_thresh"),
        ({"image": "gone.pgm"}, "gone.pgm: No such file"),
        ({"picture": b"hello"}, "not an image"),
        ({"picture": b"P5\n30 20\n255\nabc"}, "cut off|truncated"),
        ({"picture": b"P5\n90000 90000\n255\n"}, "too many"),
    ],
)
def test_a_bad_map_is_refused_with_the_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=rf"m\.yaml: .*({cause})"):
        load_map(write(tmp_path, **changes))


def test_public_maps_load_as_map_server_loads_them(data):
    files = sorted((data / "maps").rglob("*.yaml"))
    assert len(files) >= 18
    for file in files:
        meta = yaml.safe_load(file.read_text())
        with Image.open(file.parent / meta["image"]) as image:
            pixels = np.asarray(image.convert("RGBA"))[::-1]
        grey = np.rint(pixels[..., :3] @ np.float32([0.299, 0.587, 0.114]))
        dark = grey / 255 if meta["negate"] else 1 - grey / 255
        low, high, mode = meta["free_thresh"], meta["occupied_thresh"], meta.get("mode")
        between = np.floor((dark - low) / (high - low) * 100 + 0.5) if mode == "scale" else -1
        expected = np.select([pixels[..., 3] < 255, dark <= low, dark >= high], [-1, 0, 100], between)
        expected = np.where(grey <= 100, grey, -1) if mode == "raw" else expected
        assert np.array_equal(load_map(file).cells, expected), file


@pytest.mark.parametrize("image", ["/home/someone/maps/m.png", "C:\\maps\\m.png", "maps/m.png"])
def test_an_image_that_was_left_behind_is_taken_from_beside_the_map(tmp_path, caplog, image):
    path = write(tmp_path, image=image)
    assert load_map(path).cells.tolist() == CELLS and "using m.png beside it" in caplog.text
    assert map_files(path) == [path, tmp_path / "m.png"]


def test_an_image_that_is_where_the_map_says_comes_first(tmp_path, caplog):
    Image.fromarray(np.uint8([[0]])).save(other := tmp_path / "m.png")
    (folder := tmp_path / "copy").mkdir()
    assert load_map(write(folder, image=str(other))).cells.tolist() == [[100]] and not caplog.text
