import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.formats.scan_table import load_scan_table


@pytest.fixture
def load(tmp_path):
    def from_text(text):
        (tmp_path / "scan.csv").write_text(text)
        return load_scan_table(tmp_path / "scan.csv")

    return from_text


@pytest.mark.parametrize(
    "text",
    [
        "scan,theta_rad,range_m\n0,0,1\n0,1.570796,2\n0,3.141593,0\n",
        "Range;Angle (deg)\n2,0;90\n;180\n1,0;0\n",
        "theta,r\n0,0\n-4.712389,2\n3.141593,inf\n6.283185,1\n",
    ],
)
def test_spellings_orders_and_repeated_directions_give_the_same_points(load, text):
    (beams,) = load(text)
    assert beams.points == pytest.approx(np.array([[1, 0], [0, 2]]), abs=1e-5)


def test_scans_keep_the_order_in_which_they_appear(load):
    scans = load("scan,theta,range\n7,0,1\n2,0,3\n7,1,2\n")
    assert [beams.ranges.tolist() for beams in scans] == [[1, 2], [3]]


def test_a_top_reading_that_repeats_is_no_return(load):
    (beams,) = load("theta,range\n0,1\n" + "".join(f"0.{i},8.19\n" for i in range(1, 9)))
    assert beams.points.tolist() == [[1, 0]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("scan,range\n0,1\n", "names no angle"),
        ("theta,range\n0,1\n90,1\n", "line 3: .*theta_deg"),
        ("theta,range\n0,\n1,\n", "ranges is empty"),
        ("theta,range\nnan,1\n", "line 2: an angle"),
        ("scan,theta,range\nnan,0,1\n", "line 2: the scan's number"),
        ("theta,range\n0,far\n", "line 2: range must be a number"),
        ("theta,range\n" + "0,1\n1,1\n2,1\n" * 3, "angles repeat"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(load, text, cause):
    with pytest.raises(InputError, match=f"scan.csv: .*{cause}"):
        load(text)
