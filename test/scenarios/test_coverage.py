import numpy as np

from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import save_map

WORLD = """
version: 1
robot: {model: neato, pose: [0.4, 0.4, 0.0]}
walls: [[[0, 0], [2.4, 0], [2.4, 1.8], [0, 1.8], [0, 0]]]
circles: [[1.0, 0.9, 0.1]]
"""


def test_covers_a_room_with_a_keep_out_and_a_post_that_the_map_lacks(scenario, tmp_path):
    cells = np.pad(np.zeros((36, 48), np.int8), 1, constant_values=100)
    save_map(Grid(cells, 0.05, Pose(-0.05, -0.05)), tmp_path / "map.yaml")
    (tmp_path / "world.yaml").write_text(WORLD)
    (tmp_path / "fences.yaml").write_text(
        "version: 1\nkeepout: {mat: [[1.9, 1.3], [2.4, 1.3], [2.4, 1.8], [1.9, 1.8]]}"
    )
    result = scenario("coverage", **{key: tmp_path / f"{key}.yaml" for key in ("world", "map", "fences")})
    assert result["success"], result["reason"]
    assert result["contacts"] == 0 and result["covered"] >= 0.95
    assert abs(result["believed_covered"] - result["covered"]) < 0.05
