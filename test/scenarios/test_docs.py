import re
import runpy

import pytest

from robolab_ros.formats.shipped import share_folder, shipped_names
from robolab_ros.nodes import executables

ROOT = share_folder()
pytestmark = pytest.mark.skipif(not (ROOT / "docs").is_dir(), reason="the docs are not installed")


@pytest.mark.parametrize("executable", executables())
def test_each_node_has_a_page_with_its_current_parameters(executable):
    current = runpy.run_path(str(ROOT / "docs" / "update_parameters.py"))["current_page"](executable)
    assert (ROOT / "docs" / "nodes" / f"{executable}.md").read_text() == current, "run `make docs`"


def test_each_scenario_is_listed():
    page = (ROOT / "docs" / "scenarios.md").read_text()
    assert [name for name in shipped_names("config/scenarios") if f"robolab run {name}" not in page] == []


def test_links_lead_somewhere():
    links = [
        (page, target)
        for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
        for target in re.findall(r'(?:\]\(|src=")(?!https?:|#)([^)#"\s]+)', page.read_text())
    ]
    assert len(links) > 50
    assert [(page.name, target) for page, target in links if not (page.parent / target).exists()] == []
