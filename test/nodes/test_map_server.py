import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid
from nav_msgs.srv import GetMap, LoadMap

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.nodes.map_server import MapServerNode
from robolab_ros.ros.messages import convert
from robolab_ros.ros.qos import LATCHED
from support.nav2 import nav2


@pytest.fixture
def files(tmp_path):
    save_map(Grid(np.int8([[0, 100, -1], [100, 0, 0]]), 0.1, Pose(1, 2, 0.5)), tmp_path / "a.yaml")
    save_map(Grid(np.int8([[100]]), 0.05), tmp_path / "b.yaml")
    return str(tmp_path / "a.yaml"), str(tmp_path / "b.yaml")


def test_a_late_subscriber_gets_the_map(bench, files):
    bench.start(MapServerNode, yaml_filename=files[0], topic_name="floor", frame_id="world")
    [message] = bench.listen(OccupancyGrid, "floor", LATCHED)
    assert message.header.frame_id == "world" and list(message.data) == [0, 100, -1, 100, 0, 0]
    assert convert.from_grid(message).origin == pytest.approx(Pose(1, 2, 0.5))
    assert bench.call(GetMap, "map_server/map").map.data == message.data


def test_another_map_replaces_it_and_a_bad_one_does_not(bench, files):
    node = bench.start(MapServerNode)
    heard = bench.listen(OccupancyGrid, "map", LATCHED)
    bench.wait(2.1)
    assert "waiting for a map" in bench.said(node)
    assert bench.set(node, yaml_filename=files[0]).successful
    assert "No such file" in bench.set(node, yaml_filename="nowhere.yaml").reason
    urls = ["nowhere.yaml", files[1].replace(".yaml", ".png"), "file://" + files[1]]
    results = [
        bench.call(LoadMap, "map_server/load_map", LoadMap.Request(map_url=url)).result for url in urls
    ]
    assert results == [1, 2, 0]
    bench.wait(0.1)
    assert [message.info.width for message in heard] == [3, 1]


def test_it_does_not_start_on_a_missing_file(bench):
    with pytest.raises(InputError, match=r"nowhere\.yaml"):
        bench.start(MapServerNode, yaml_filename="nowhere.yaml")


def test_the_map_saver_writes_the_files_that_nav2s_does(bench, files, tmp_path):
    kind = nav2("srv/SaveMap")
    bench.start(MapServerNode, yaml_filename=files[0])

    def save(**fields):
        return bench.call(
            kind, "map_saver/save_map", kind.Request(map_url=str(tmp_path / "v1.2"), **fields)
        ).result

    assert not any([save(map_topic="other"), save(image_format="exe"), save(free_thresh=0.9)])
    assert not list(tmp_path.glob("v1*")) and save(map_topic="/map", free_thresh=0.25, occupied_thresh=0.65)
    assert (tmp_path / "v1.2.pgm").read_bytes().startswith(b"P5")
    assert load_map(tmp_path / "v1.2.yaml").cells.tolist() == [[0, 100, -1], [100, 0, 0]]
