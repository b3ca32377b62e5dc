"""The manual as a student opens it: from a folder, with no network, on a phone."""

import shutil
import subprocess
import sys

import pytest

from robolab_ros.formats.shipped import share_folder

TOO_WIDE = """() => [...document.querySelectorAll(".equations, html")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.textContent.slice(0, 40))"""


@pytest.mark.slow
def test_search_works_from_a_folder_and_equations_fit_a_phone(tmp_path):
    pytest.importorskip("mkdocs")
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium")):
        pytest.skip("there is no chromium")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-qd", tmp_path], cwd=share_folder(), check=True)
    with playwright.sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium).new_page(offline=True)
        page.goto((tmp_path / "index.html").as_uri())
        page.click(".md-search__input")
        page.keyboard.type("dijkstra", delay=50)
        page.wait_for_selector(".md-search-result__link[href*='planning.html']", timeout=120_000)
        page.set_viewport_size({"width": 375, "height": 800})
        for file in sorted(tmp_path.glob("*.html")):
            page.goto(file.as_uri())
            assert page.evaluate(TOO_WIDE) == [], file.name
