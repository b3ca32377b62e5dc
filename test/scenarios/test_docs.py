import importlib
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


def test_each_node_is_listed():
    current = runpy.run_path(str(ROOT / "docs" / "update_parameters.py"))["current_index"]()
    assert (ROOT / "docs" / "nodes.md").read_text() == current, "run `make docs`"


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


def test_the_reference_is_current_and_each_of_its_names_imports():
    reference = runpy.run_path(str(ROOT / "docs" / "update_reference.py"))["current_page"]()
    assert (ROOT / "docs" / "reference.md").read_text() == reference, "run `make docs`"
    assert "<br>\n" not in reference, "each exported name needs a docstring"
    packages = [importlib.import_module(name) for name in re.findall(r"## (robolab_ros\S*)", reference)]
    assert len(packages) > 15
    for package in packages:
        for name in package.__all__:
            try:
                assert getattr(package, name).__name__ == name
            except ModuleNotFoundError as error:  # these come only with a ROS installation, or with Gazebo
                assert error.name.split(".")[0] in ("launch", "launch_ros", "gz", "nav2_msgs", "bond")
