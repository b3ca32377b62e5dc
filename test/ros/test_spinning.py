import os
from pathlib import Path

import pytest

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.nodes.driver import DriverNode

PROFILE = "FASTDDS_DEFAULT_PROFILES_FILE"


def test_our_profile_for_fast_dds_is_used_unless_the_user_has_one(tmp_path):
    with private_domain():
        with Graph(in_step=True):
            ours = Path(os.environ[PROFILE]).read_text()
        assert "type_propagation" in ours
        (own := tmp_path / "own.xml").write_text(ours)
        os.environ[PROFILE] = str(own)
        with Graph(in_step=True):
            assert os.environ[PROFILE] == str(own)


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="it counts threads in Linux's /proc")
def test_a_closed_graph_keeps_no_participant_in_its_domain():
    def receivers():
        names = Path("/proc/self/task").glob("*/comm")
        return {name.parent.name for name in names if name.read_text().startswith("dds.udp")}

    before = receivers()
    with private_domain(), Graph(in_step=True) as graph:
        graph.add(DriverNode)
        if not receivers() - before:
            pytest.skip("the middleware is not Fast DDS")
    assert not receivers() - before
