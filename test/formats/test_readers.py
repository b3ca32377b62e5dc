"""The YAML and CSV readers that all formats share."""

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from robolab_ros.core.errors import InputError
from robolab_ros.formats._table import read_table
from robolab_ros.formats._yaml import read_yaml
from robolab_ros.formats.fences import load_fences
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.robots import load_robot
from robolab_ros.formats.scenarios import load_scenario
from robolab_ros.formats.shipped import share_folder
from robolab_ros.formats.trajectories import load_trajectory
from robolab_ros.formats.worlds import load_world

COLUMNS = {"x": ("x0",), "y": ("y0",)}
READERS = {
    "worlds/gauntlet.yaml": load_world,
    "worlds/fences/hall.yaml": load_fences,
    "worlds/maps/hall.yaml": load_map,
    "config/robots/neato.yaml": load_robot,
    "config/scenarios/goto.yaml": load_scenario,
}


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("readers")
    (folder / "hall.png").write_bytes((share_folder() / "worlds/maps/hall.png").read_bytes())
    return folder / "input.yaml"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_yaml_as_people_save_it(file, encoding):
    file.write_bytes("Küche: [1e-2, -.5, 010]\r\n\r\nno: 1\r\n".encode(encoding))
    assert read_yaml(file) == {"Küche": [0.01, -0.5, 10], "no": 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"a: 1\nb: 2\na: 3", "line 3: 'a' is given twice"),
        (b"a:\n\tb: 1", "line 2.*not tabs"),
        (b"a: 1\nK\xfcche: 2", "line 2: this is not UTF-8"),
        (b" \n", "empty"),
        (b"a: " + b"[" * 100_000, "nesting"),
        (
            b"a0: &a0 [1, 1]\n"
            + b"".join(b"a%d: &a%d [*a%d, *a%d]\n" % (n + 1, n + 1, n, n) for n in range(40)),
            "too many",
        ),
    ],
    ids=["twice", "tabs", "latin-1", "empty", "deep", "aliases"],
)
def test_bad_yaml_names_the_cause(file, content, message):
    file.write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_yaml(file)


@pytest.mark.parametrize(
    "text",
    [
        "x0,y0\n1.5,-2\n",
        "sep=;\r\nX0; Y0\r\n\r\n1,5;\N{MINUS SIGN}2\r\n;\r\n",
        'A title\nnote,y0,x0\n"a, b",-2,"1,5"\n',
        "# x0\ty0\n15e-1\t-2\n",
    ],
)
def test_tables_as_people_save_them(file, text):
    file.write_bytes(text.encode("utf-16"))
    table = read_table(file, COLUMNS)
    assert (table["x"].tolist(), table["y"].tolist()) == ([1.5], [-2])


@pytest.mark.parametrize(
    ("text", "message"),
    [("x0,y0\n1,5,2,5", "line 2 has 4 values"), ("x0,y0\n1,two", "line 2: y"), ("1,2", "header with x0,y0")],
)
def test_a_bad_table_names_the_line(file, text, message):
    file.write_text(text)
    with pytest.raises(InputError, match=message):
        read_table(file, COLUMNS)


def loads_or_refuses(reader, file):
    """Any other exception would reach the user as a traceback."""
    try:
        assert reader(file) is not None
    except InputError as error:
        assert str(error)


odd_values = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5) | st.just(10**400),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(max_size=3), inner, max_size=2),
    max_leaves=6,
)


@settings(max_examples=300)
@given(st.sampled_from(sorted(READERS)), odd_values, st.randoms())
def test_fuzz_any_value_anywhere(file, name, value, random):
    parent = document = yaml.safe_load((share_folder() / name).read_text())
    while True:
        key = random.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        if not (isinstance(parent[key], dict | list) and parent[key] and random.random() < 0.7):
            break
        parent = parent[key]
    parent[key] = value
    file.write_text(yaml.safe_dump(document))
    loads_or_refuses(READERS[name], file)


@settings(max_examples=300)
@given(st.sampled_from(sorted(READERS)), st.binary(max_size=4), st.integers(0, 600), st.integers(0, 9))
def test_fuzz_damaged_yaml(file, name, noise, place, cut):
    content = (share_folder() / name).read_bytes()
    file.write_bytes(content[:place] + noise + content[place + cut :])
    loads_or_refuses(READERS[name], file)


@given(st.text('xy0123456789,;."\n\t -e#\0é', max_size=40))
def test_fuzz_tables_and_trajectories(file, text):
    file.write_text("x0,y0\n" + text)
    loads_or_refuses(lambda path: read_table(path, COLUMNS), file)
    file.write_text("1 2 3 0 0 0 0 1" + text)
    loads_or_refuses(load_trajectory, file)
