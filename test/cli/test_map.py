import signal
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial import cKDTree

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.recordings import open_recording
from robolab_ros.formats.trajectories import load_trajectory, save_trajectory
from support.mapping import ROOM, ROOM_LAP, SICK, corridors, distances_to, drive, restarted

RUN = drive(ROOM, ROOM_LAP, SICK, np.random.default_rng(0), drift=0.05)


@pytest.fixture(autouse=True)
def log(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_log(RUN, "run.clf")


def write_log(run, name):
    rows = (["FLASER", 180, *s.ranges.round(3), *o, *o, 100 + s.stamp, "host", 0] for s, o, _ in run)
    Path(name).write_text("".join(" ".join(map(str, row)) + "\n" for row in rows))


def wall_error():
    grid = load_map("m.yaml")
    return distances_to(ROOM, grid.centres(grid.occupied)).max()


def test_slam_mends_what_odometry_smears(robolab):
    assert robolab("map", "run.clf", "--out", "m.yaml")[0] == 0
    assert wall_error() > 0.5
    assert robolab("map", "run.clf", "--out", "m.yaml", "--slam", "--trajectory", "t.tum")[0] == 0
    assert wall_error() < 0.1
    for (stamp, pose), moment in zip(load_trajectory("t.tum"), RUN, strict=True):
        assert stamp == pytest.approx(100 + moment.scan.stamp) and pose.distance_to(moment.truth) < 0.05


@pytest.mark.parametrize(("every", "used"), [(1, len(RUN)), (2, len(RUN) - 1), (20, len(RUN[::20]))])
def test_poses_are_interpolated_only_where_they_are_dense(robolab, every, used):
    save_trajectory([(100 + m.scan.stamp, m.truth) for m in RUN[::every]], "p.tum")
    arguments = "--poses", "p.tum", "--resolution", 0.1, "--trajectory", "t.tum"
    assert robolab("map", "run.clf", "--out", "m.yaml", *arguments)[0] == 0
    assert load_map("m.yaml").resolution == 0.1 and len(load_trajectory("t.tum")) in (
        used,
        used + (every == 2),
    )
    assert every == 2 or wall_error() < 0.12


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--out m.yaml --poses p.tum --slam", "not both"),
        ("--out m.yaml --poses p.tum", "none of its poses"),
        ("--out m.png", "ends in .yaml"),
        ("--out m.yaml --trajectory run.clf", "overwrite the input"),
        ("--out m.yaml --resolution nan", "resolution must be a finite number"),
        ("--out m.yaml --resolution 0.001", "choose a coarser resolution"),
        ("--out m.yaml --continue run.clf", "not a mapper's state"),
        ("--out m.yaml --slam --initial-pose 1 1 0", "give --continue too"),
        ("--out m.yaml --footprint [[0,0]]", "at least 3"),
    ],
)
def test_bad_input_gets_one_line_and_no_files(robolab, tmp_path, arguments, cause):
    save_trajectory([(5.0, Pose())], "p.tum")
    status, _, error = robolab("map", "run.clf", *arguments.split())
    assert status == 2 and cause in error and error.count("\n") == 1
    assert sorted(path.name for path in tmp_path.iterdir()) == ["p.tum", "run.clf"]


def test_reference_poses_give_the_reference_walls(robolab, data):
    log = data / "logs" / "intel"
    assert robolab("map", f"{log}.clf.gz", "--poses", f"{log}.reference.tum", "--out", "m.yaml")[0] == 0
    ours, theirs = (grid.centres(grid.occupied) for grid in map(load_map, ("m.yaml", f"{log}.yaml")))
    assert np.mean(cKDTree(theirs).query(ours)[0] <= 0.1) > 0.9
    assert np.mean(cKDTree(ours).query(theirs)[0] <= 0.1) > 0.9


def test_a_real_neato_gives_a_straight_single_wall(robolab, data):
    assert robolab("map", data / "bags" / "ros2_neato_drive_square", "--slam", "--out", "m.yaml")[0] == 0
    grid = load_map("m.yaml")
    cells = grid.centres(grid.occupied)
    wall = cells[(cells[:, 1] < 0) & (cells[:, 0] > -1.5)]
    along, across = np.linalg.svd(wall - wall.mean(axis=0))[1] / np.sqrt(len(wall))
    assert along > 1.0 and across < 0.05  # the spread of the wall cells, m


@pytest.mark.parametrize(("how", "bound"), [("--slam", 0.1), ("--resolution=0.05", 0.7)])
def test_odometry_that_jumps_is_reported_and_draws_no_second_room(robolab, caplog, how, bound):
    write_log(restarted(RUN[:45], 30, Pose(300, 200, 2)), "run.clf")
    status, _, error = robolab("map", "run.clf", "--out", "m.yaml", how)
    assert status == 0 and "at 106.000 s: the odometry jumped" in error + caplog.text
    assert wall_error() < bound


def test_a_second_day_goes_on_in_the_first_days_frame(robolab):
    rng = np.random.default_rng(1)
    today = restarted(drive(ROOM, [(4.5, 3.3), (1.2, 3.2), (1, 1)], SICK, rng), 0)
    write_log(today, "today.clf")
    write_log(drive(corridors([(0, 0), (9, 0)], rng), [(0, 0), (2, 0)], SICK, rng), "elsewhere.clf")
    assert robolab("map", "run.clf", "--slam", "--out", "m.yaml", "--state", "s.npz")[0] == 0
    again = "--continue", "s.npz", "--state", "s.npz", "--out", "m.yaml", "--trajectory", "t.tum"
    assert robolab("map", "today.clf", *again)[0] == 0
    poses = [pose for _, pose in load_trajectory("t.tum")]
    assert max(pose.distance_to(moment.truth) for pose, moment in zip(poses, today, strict=True)) < 0.05
    assert wall_error() < 0.1 and load_map("m.yaml").values_at((5.5, 0.5)) == 0
    before = Path("s.npz").read_bytes()
    status, _, error = robolab("map", "elsewhere.clf", *again)
    assert status == 1 and "fit no place" in error and Path("s.npz").read_bytes() == before


def test_a_real_turtlebot_closes_its_ring(robolab, data):
    bag = data / "bags" / "ros2_turtlebot3_ring"
    status, said, _ = robolab("map", bag, "--slam", "--out", "m.yaml", "--trajectory", "t.tum")
    (_, start), *_, (_, end) = load_trajectory("t.tum")
    assert status == 0 and "loops closed: 1" in said
    assert start.to(end).distance_to((0.19, -0.42)) < 0.35  # by tracking on the floor plan


def test_a_fast_rover_among_table_legs_closes_its_figure_of_eight(robolab, data, caplog):
    bag = data / "bags" / "ros1_mines_2.bag"
    status, said, _ = robolab("map", bag, "--slam", "--out", "m.yaml")
    assert status == 0 and "loops closed: 2" in said and not caplog.text


@pytest.mark.parametrize(
    ("name", "options", "most"),
    [
        ("logs/belgioioso_corrected.clf.gz", [], 0.05),  # its stamps are all alike
        ("logs/fhw_corrected.clf.gz", ["--slam"], 0.5),  # a crowd stands round the robot as it turns
        ("bags/ros1_no_tf_static.bag", ["--slam"], 0.2),
    ],
)
def test_real_odometry_that_is_right_is_followed(robolab, data, caplog, name, options, most):
    status = robolab("map", data / name, *options, "--out", "m.yaml", "--trajectory", "t.tum")[0]
    pairs = zip(load_trajectory("t.tum"), open_recording(data / name), strict=True)
    errors = [pose.distance_to(odometry) for (_, pose), (_, odometry) in pairs]
    assert status == 0 and np.sqrt(np.mean(np.square(errors))) < most
    assert "taking it as the robot's centre" in caplog.text if "no_tf" in name else not caplog.text


def test_an_interrupt_while_writing_leaves_the_old_files_and_nothing_else(robolab, monkeypatch):
    command = "map", "run.clf", "--out", "m.yaml", "--trajectory", "t.tum", "--state", "s.npz"
    assert robolab(*command)[0] == 0
    before = {file: file.read_bytes() for file in Path().iterdir()}
    monkeypatch.setattr("os.fsync", lambda _: signal.raise_signal(signal.SIGINT))
    assert robolab(*command, "--slam")[0] == 130
    assert {file: file.read_bytes() for file in Path().iterdir()} == before
