"""The live view in headless Chromium, on a real graph that the test steps."""

import asyncio
import os
import shutil
import time

import pytest

aiohttp = pytest.importorskip("aiohttp")

from robolab_ros.bringup.graph import Graph  # noqa: E402
from robolab_ros.bringup.isolation import private_domain  # noqa: E402
from robolab_ros.bringup.live_view import showing  # noqa: E402
from robolab_ros.bringup.runner import add_node  # noqa: E402
from robolab_ros.bringup.stack import Request, describe_stack  # noqa: E402
from robolab_ros.core.control.driver import Status  # noqa: E402
from robolab_ros.core.odometry.kinematics import STOP  # noqa: E402
from robolab_ros.view.server import Board, serving  # noqa: E402

HOSTILE_NAME = "<img src=x onerror=document.title=1>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture
def page():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on the PATH")
    environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=chromium, args=QUIET, env=environment, timeout=300_000
        )
        page = browser.new_page(viewport={"width": 1200, "height": 720})
        page.set_default_timeout(120_000)
        yield page
        browser.close()


def test_the_page_shows_the_graph_and_steers_it(page, tmp_path, capsys):
    stack = describe_stack(Request("goto", map="flat", without=("goal_sender", "referee")))
    errors, requests = [], []
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    with (
        private_domain(),
        Graph(in_step=True) as graph,
        showing(graph, ("127.0.0.1", 0), {"use_sim_time": True}, {}, ""),
    ):
        nodes = {node.name: add_node(graph, node) for node in stack.nodes}
        drive, driver = nodes["simulator"].simulation.drive, nodes["driver"].driver

        def until(condition):
            deadline = time.monotonic() + 300
            while not condition():
                assert time.monotonic() < deadline
                nodes["simulator"].step()
                graph.settle()
                graph.serve()

        def click(tool, *places):
            """At shares of the canvas, which shows the whole flat."""
            page.check(f"[value={tool}]")
            box = page.locator("#scene").bounding_box()
            for across, down in places:
                page.mouse.click(box["width"] * across, box["height"] * down)

        url = capsys.readouterr().out.split()[-1]
        page.goto(url)
        until(
            lambda: all(
                page.locator(f"#layer-{name}").count() for name in ("map", "robot", "scan", "particles")
            )
        )
        until(lambda: "localizer" in page.inner_text("#health"))

        page.fill("#wall-name", HOSTILE_NAME)
        click("wall", (0.33, 0.72), (0.33, 0.86))
        until(lambda: HOSTILE_NAME in page.inner_text("#fences"))
        assert (page.locator("img").count(), page.title()) == (0, "robolab")

        click("goal", (0.75, 0.3))
        until(lambda: drive.pose.x > 1.6 and page.locator("#layer-plan").count())
        page.screenshot(path=tmp_path / "view.png")
        page.click("#stop")
        until(lambda: driver.status is not Status.DRIVING and drive.velocity == STOP)
        assert driver.status is Status.CANCELLED

        page.click("#fences button")
        until(lambda: not page.inner_text("#fences"))
        click("pose", (0.2, 0.8))
        until(lambda: page.inner_text("#notice") == "pose sent")
    assert not errors
    assert all(request.startswith((url, "data:")) for request in requests)


async def handshake(url, **headers):
    async with aiohttp.ClientSession() as session:
        try:
            async with session.ws_connect(url, headers=headers):
                return 101
        except aiohttp.WSServerHandshakeError as refusal:
            return refusal.status


def test_only_its_own_page_may_connect():
    with serving(Board(), port=0) as url:
        assert url.startswith("http://127.0.0.1:")
        for headers, status in [
            ({"Origin": url.rstrip("/")}, 101),
            ({}, 403),
            ({"Origin": "http://elsewhere.example"}, 403),
            ({"Origin": "http://127.0.0.1:1"}, 403),
            ({"Origin": "http://rebound.example", "Host": "rebound.example"}, 403),
        ]:
            assert asyncio.run(handshake(url + "live", **headers)) == status
