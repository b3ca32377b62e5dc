"""A site's files, and that a kill at any moment of a save leaves them whole."""

import os
import signal
import sys
from itertools import count

import numpy as np
import pytest

from robolab_ros.core.errors import InputError
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.core.grid import Grid
from robolab_ros.formats.maps import load_map, save_map
from robolab_ros.formats.sites import load_site, save_site, site_document

SITE = """\
version: 1
mapped: true
dock: [1.2, 0.27, -1.57]
places: {sofa: [1.3, 3.0], "no": [4.0, 3.5, 1.57], 007: [0, 0]}
rooms: {Küche: [[2, 4], [5.5, 4], [5.5, 6.5]]}
slow_zones: {hall: {corners: [[5, 2.8], [9, 2.8], [9, 4]], speed: 0.15}}
"""


def test_a_site_comes_back_as_it_was_saved(tmp_path):
    (path := tmp_path / "site.yaml").write_text(SITE, encoding="utf-8")
    save_site(site := load_site(path), path)
    assert site_document(load_site(path)) == site_document(site)
    assert site.places == {"sofa": (1.3, 3.0), "no": (4.0, 3.5, 1.57), "007": (0, 0)}
    assert (site.mapped, site.dock.yaw, site.slow_zones["hall"].speed) == (True, -1.57, 0.15)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("version: 1", "version: 2", "not one that this release reads"),
        ("rooms:", "room:", "did you mean 'rooms'"),
        ("[5.5, 6.5]", "[3, 4]", "rooms.Küche crosses itself or has no area"),
        ("0.15", "0", "speed of slow_zones.hall must be 0.01 to 20"),
        ("sofa", "s" * 61, "1 to 60 printable"),
    ],
)
def test_a_bad_site_is_refused_by_its_cause(tmp_path, old, new, words):
    (path := tmp_path / "site.yaml").write_text(SITE.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=words):
        load_site(path)


def killed_at(step, work):
    """Do the work in a child that is killed just before its n-th change to a folder. False if it got done."""
    if not (child := os.fork()):
        steps = count()

        def hook(event, _):
            if event in ("open", "os.rename", "os.remove") and next(steps) == step:
                os.kill(os.getpid(), signal.SIGKILL)

        sys.addaudithook(hook)
        try:
            work()
        finally:
            os._exit(0)
    return os.WIFSIGNALED(os.waitpid(child, 0)[1])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="it needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_killed_save_never_pairs_an_image_with_anothers_origin_and_the_next_tidies_up(tmp_path):
    path, sizes = tmp_path / "map.yaml", set()
    small, large, third = (Grid(np.zeros((n, n), np.int8), 1.0, Pose(-n)) for n in (2, 3, 4))
    for step in count():
        save_map(small, path)
        assert sorted(file.name for file in tmp_path.iterdir()) == ["map.png", "map.yaml"]
        if not killed_at(step, lambda: save_map(large, path)):
            break
        sizes.add(len(load_map(path).cells))
        assert load_map(path).origin.x == -len(load_map(path).cells)
        killed_at(step, lambda: save_map(third, path))
        assert load_map(path).origin.x == -len(load_map(path).cells)
    assert sizes == {2, 3}
