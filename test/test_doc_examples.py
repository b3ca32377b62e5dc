"""The Python examples in the manual run as they stand there, each page from its top."""

import re

import matplotlib
import matplotlib.pyplot as plt
import pytest
from PIL import Image, ImageSequence

from robolab_ros.formats.shipped import share_folder

DOCS = share_folder() / "docs"
EXAMPLES = {
    page.name: blocks
    for page in sorted(DOCS.glob("*.md"))
    if (blocks := re.findall(r"^```python\n(.*?)^```", page.read_text(), re.M | re.S))
}
pytestmark = pytest.mark.skipif(not EXAMPLES, reason="the docs are not installed")


def test_each_algorithms_page_has_an_example():
    section = (DOCS.parent / "mkdocs.yml").read_text().split("- Algorithms:\n")[1].split("\n  - ")[0]
    assert set(re.findall(r"[\w-]+\.md", section)) - set(EXAMPLES) == {"methods.md", "driving.md"}


@pytest.mark.parametrize("page", EXAMPLES)
def test_a_pages_examples_run(page, tmp_path, monkeypatch):
    source = "\n".join(EXAMPLES[page])
    if re.search(r"robolab_ros\.(ros|nodes|referee|bringup)", source):
        pytest.importorskip("rclpy")
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    scan = " ".join(["2.0"] * 181)  # the reader's own recording, which may be a CARMEN log by any name
    (tmp_path / "run.bag").write_text(f"FLASER 181 {scan} 0 0 0 0 0 0 1.0 robot 1.0\n")
    exec(compile(source, page, "exec"), {"__name__": "example"})
    plt.close("all")
    for name in re.findall(r'"(\w+\.gif)"', source):
        with Image.open(name) as film:
            assert len({frame.tobytes() for frame in ImageSequence.Iterator(film)}) >= 4
