import json
import math

import numpy as np
import pytest
from PIL import Image

from support.rooms import box, look


@pytest.fixture
def table(tmp_path):
    """Two scans of a room; only the second has a bucket in it."""
    scans = [look(box(-1, -1, 2, 2), circles=circles)[0] for circles in ([], [(0.8, 0.3, 0.13)])]
    rows = np.vstack([np.c_[np.full(360, i), scan.angles, scan.ranges] for i, scan in enumerate(scans)])
    np.savetxt(tmp_path / "scans.csv", rows, "%.5f", ",", header="scan,theta_rad,range_m", comments="")
    return tmp_path / "scans.csv"


@pytest.fixture
def lines(robolab, tmp_path):
    def run(*arguments):
        status, _, error = robolab("lines", *arguments, "--out", tmp_path / "out.json")
        assert status == 0, error
        return json.loads((tmp_path / "out.json").read_text())["scans"]

    return run


def test_each_scan_gets_its_shapes(lines, table):
    empty, furnished = lines(table)
    assert (len(empty["segments"]), empty["circles"]) == (4, [])
    assert furnished["circles"] == [pytest.approx([0.8, 0.3, 0.13], abs=1e-3)]
    assert lines(table, "--first", 1) == [furnished]


def test_the_picture_shows_the_circle(lines, table, tmp_path):
    lines(table, "--first", 1, "--picture", tmp_path / "scan.png")
    pixels = np.array(Image.open(tmp_path / "scan.png").convert("RGB"))
    assert (pixels == (255, 127, 14)).all(axis=2).sum() > 100


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--first", 2], "there is no scan 2"),
        (["--method", "ransack"], "did you mean 'ransac'"),
        (["--picture", "scan.doc"], "must end in one of .png"),
    ],
)
def test_bad_options_are_exit_2_and_nothing_is_written(robolab, table, tmp_path, options, cause):
    status, _, error = robolab("lines", table, "--out", tmp_path / "out.json", *options)
    assert status == 2
    assert cause in error
    assert not (tmp_path / "out.json").exists()


def test_the_input_is_never_overwritten(robolab, table):
    before = table.read_bytes()
    assert robolab("lines", table, "--out", table)[0] == 2
    assert table.read_bytes() == before


@pytest.mark.parametrize("method", ["split_merge", "incremental", "ransac"])
def test_the_real_bucket_is_the_only_circle(lines, data, method):
    ((x, y, radius),) = lines(data / "neato/bucket.csv", "--method", method)[0]["circles"]
    assert math.dist((x, y, radius), (-0.313, 0.148, 0.133)) < 0.01


def test_a_real_sparse_wall_across_the_seam_is_one_wall(lines, data):
    (segment,) = lines(data / "neato/sparse.csv")[0]["segments"]
    assert math.dist(segment[:2], segment[2:]) > 1.9


def test_a_recording_is_read(lines, data):
    scans = lines(data / "logs/fr079.clf.gz", "--count", 5)
    assert len(scans) == 5
    assert all(len(scan["segments"]) > 5 for scan in scans)
