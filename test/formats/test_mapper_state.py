import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.mapping.live import LiveMap
from robolab_ros.core.mapping.occupancy import OccupancyMap
from robolab_ros.core.mapping.slam import Slam
from robolab_ros.formats.mapper_state import load_state, save_state
from support.mapping import NEATO, ROOM, ROOM_LAP, drive


@pytest.fixture(scope="module")
def state():
    live = LiveMap(Slam(), OccupancyMap())
    for scan, odometry, _ in drive(ROOM, ROOM_LAP[:3], NEATO, np.random.default_rng(0), step=0.26):
        live.add(scan.beams(), odometry)
        live.slam.close_loops()
    return live.state()


def test_a_state_comes_back_whole(state, tmp_path):
    save_state(state, tmp_path / "state")
    log_odds, slam = load_state(tmp_path / "state")
    assert np.array_equal(log_odds.cells, state.log_odds.cells) and log_odds[1:] == state.log_odds[1:]
    assert [edge[:3] for edge in slam.edges] == [edge[:3] for edge in state.slam.edges] != []
    for ours, theirs in zip(slam.submaps, state.slam.submaps, strict=True):
        assert ours._replace(keyframes=[]) == theirs._replace(keyframes=[])
        for (beams, pose), (original, place) in zip(ours.keyframes, theirs.keyframes, strict=True):
            assert pose == place and np.array_equal(beams.no_return, original.no_return)
            assert np.abs(beams.points - original.points).max() < 1e-5


def test_a_map_without_slam_has_only_its_grid(state, tmp_path):
    save_state(state._replace(slam=None), tmp_path / "state")
    assert load_state(tmp_path / "state").slam is None


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("version", lambda a: a + 1, "version 2"),
        ("log_odds", lambda a: a * np.nan, "not finite"),
        ("edge_ends", lambda a: a + 50, "impossible"),
        ("edge_ends", lambda a: a * 0, "impossible"),
        ("keyframe_beams", lambda a: a - 1, "impossible"),
        ("beam_ranges", lambda a: a[1:], "wrong type or shape"),
        ("corner", lambda a: a.astype(object), "damaged"),
    ],
)
def test_an_altered_state_is_refused(state, tmp_path, name, change, cause):
    save_state(state, path := tmp_path / "state.npz")
    with np.load(path) as archive:
        arrays = dict(archive)
    np.savez(path, **{**arrays, name: change(arrays[name])})
    with pytest.raises(InputError, match=rf"state\.npz: .*{cause}"):
        load_state(path)


def test_a_damaged_file_is_refused(state, tmp_path):
    save_state(state, path := tmp_path / "state.npz")
    data = path.read_bytes()
    for damaged in (b"", data[:-30], data[: len(data) // 2], data[:5000] + bytes(100) + data[5100:]):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"damaged|not a mapper's"):
            load_state(path)
