"""The live view's page in headless Chromium, by touch on a phone and by mouse and keys on a desktop."""

import math
import os
import shutil
import time
import zipfile
from contextlib import contextmanager

import pytest

pytest.importorskip("aiohttp")

from geometry_msgs.msg import PoseWithCovarianceStamped

from robolab_ros.bringup.navigation import Navigation, describe_navigation
from robolab_ros.bringup.stack import Request, describe_stack
from robolab_ros.core.odometry.kinematics import STOP
from robolab_ros.formats.maps import load_map
from robolab_ros.formats.shipped import share_folder
from robolab_ros.formats.sites import load_site
from robolab_ros.ros.messages import convert
from robolab_ros.view.server import serving
from support.viewing import DESKTOP, PHONE, Hands, viewed

HOSTILE_NAME = "<img src=x onerror=document.title=1>"
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
GOTO = Request("goto", map="flat", without=("goal_sender", "referee"))


@pytest.fixture(scope="module")
def browser():
    playwright = pytest.importorskip("playwright.sync_api")
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        pytest.skip("chromium is not on the PATH")
    environment = {name: value for name, value in os.environ.items() if name != "LD_LIBRARY_PATH"}
    with playwright.sync_playwright() as driver:
        arguments = [*QUIET, "--disable-gpu"]
        yield driver.chromium.launch(
            executable_path=chromium, args=arguments, env=environment, timeout=300_000
        )


@contextmanager
def opened(browser, device, stack):
    with viewed(stack) as robot, serving(robot.board, port=0) as url:
        hands = Hands(browser, device)
        try:
            hands.page.goto(url)
            robot.run(2)
            hands.join(robot)
            yield hands, robot
        finally:
            hands.context.close()
    assert not hands.errors
    assert all(request.startswith((url, "data:")) for request in hands.requests)


def fence_names(hands):
    return [fence["name"] for fence in hands.layer("fences")["data"]]


def test_a_thumb_sends_pauses_and_stops_the_robot(browser):
    with opened(browser, PHONE, describe_stack(GOTO)) as (hands, robot):
        page = hands.page
        hands.read("Ready")
        assert page.locator("#map").bounding_box() == {"x": 0, "y": 0, "width": 390, "height": 780}
        assert page.locator("#free").bounding_box()["height"] > 0.75 * 780
        assert not hands.button("Jobs").count()  # there is no site

        before = math.dist(*hands.on_screen((0, 0), (1, 0)))
        hands.swipe([(170, 400), (220, 400)], [(145, 400), (245, 400)])
        assert math.dist(*hands.on_screen((0, 0), (1, 0))) == pytest.approx(2 * before, rel=0.01)
        hands.step()
        assert page.locator("#sheet").is_hidden() and not robot.nodes["planner"].goals.status.id
        hands.press("Show the whole map")

        hands.tap((2.0, 1.0))
        [(x, y)], ring = hands.on_screen((2.0, 1.0)), 52 / math.sqrt(2)
        hands.swipe([(x + ring, y - ring)], [(x + 60, y - 20)], [(x + 60, y)])
        hands.press("Go here")
        hands.read("Going to the goal")
        assert hands.layer("goal")["data"] == pytest.approx([2.0, 1.0, 0.0], abs=0.05)

        hands.press("More")
        for name in ("Pause", "Stop"):  # nothing covers them, and they are large enough
            hands.button(name).tap(trial=True)
            assert min(hands.button(name).bounding_box()[side] for side in ("width", "height")) >= 44
        hands.press("Close", "Pause")
        hands.read("Paused")
        hands.press("Resume")
        hands.read("Going to the goal")
        robot.until(lambda: robot.says("arrived"))
        hands.read("Arrived")
        assert not hands.layer("goal") and not hands.layer("plan")
        hands.press("Stop")
        hands.read("There was nothing to stop", "#toast")

        hands.tap((2.0, 6.0))
        hands.press("Go here")
        hands.read("Cannot reach the goal")
        assert "No path" in hands.text("#why")

        hands.press("Drive")
        x, y = hands.centre(page.locator(".pad"))
        hands.touch("Start", (x, y - 50))
        hands.until(lambda: robot.drive.velocity.forward > 0.1)
        hands.read("Driving by hand")
        hands.touch("End")
        hands.read("Ready")
        robot.until(lambda: robot.drive.velocity == STOP, limit=1)

        hands.touch("Start", (x + 50, y))
        hands.until(lambda: robot.drive.velocity.turn < -0.3)
        page.close()
        while robot.board.viewers:
            time.sleep(0.01)
        robot.until(lambda: robot.drive.velocity == STOP, limit=1.5)


def test_a_mouse_and_keys_edit_the_map(browser, tmp_path):
    with opened(browser, DESKTOP, describe_stack(GOTO)) as (hands, robot):
        page = hands.page
        hands.press("Edit", "Wall")
        hands.tap((3.0, 0.5))
        page.keyboard.press("Escape")
        hands.press("Edit", "Wall")
        hands.tap((3.0, 1.0))
        assert hands.button("Save").is_disabled()  # the first point has gone
        hands.tap((3.0, 2.0))
        hands.press("Save")
        hands.read("Saved Wall 1", "#toast")

        page.goto("about:blank")
        while robot.board.viewers:
            page.wait_for_timeout(10)
        page.go_back()
        hands.join(robot)
        hands.press("Edit", "Wall")
        assert page.get_by_label("Name").input_value() == "Wall 2"
        hands.tap((5.0, 3.2), (5.0, 4.0))
        page.get_by_label("Name").fill("Wall 1")
        hands.press("Save")
        hands.read("The name Wall 1 is taken", "#toast")
        page.get_by_label("Name").fill(HOSTILE_NAME)
        hands.press("Save")
        hands.read(f"Saved {HOSTILE_NAME}", "#toast")
        hands.tap((5.0, 3.6))
        assert (hands.text("#title"), page.locator("img").count(), page.title()) == (
            HOSTILE_NAME,
            0,
            "robolab",
        )
        page.locator("#sheet").get_by_role("button", name="Edit").click()
        hands.press("Remove")
        hands.until(lambda: fence_names(hands) == ["Wall 1"])

        hands.press("Drive")
        for key in ("Tab", "Tab"):
            page.keyboard.press(key)
        for key in ("ArrowUp", "ArrowLeft"):
            page.keyboard.down(key)
        hands.until(
            lambda: robot.drive.pose.yaw > 1 and len((hands.layer("trail") or {}).get("data", [])) > 2
        )
        for key in ("ArrowUp", "ArrowLeft"):
            page.keyboard.up(key)
        hands.until(lambda: robot.drive.velocity == STOP)
        hands.step()

        x, y, yaw = hands.layer("robot")["data"]["pose"]
        hands.press("Edit", "Position")
        given = []
        robot.view.subscribe(PoseWithCovarianceStamped, "initialpose", given.append)
        hands.tap((x + 0.3, y))
        hands.press("The robot is here")
        hands.read("The position is set", "#toast")
        assert abs(yaw) > 0.3 and convert.from_pose(given[0].pose.pose) == pytest.approx(
            (x + 0.3, y, yaw), abs=0.02
        )

        downloads = []
        page.on("download", lambda each: downloads.append(each))
        hands.press("Edit", "Download")
        hands.until(lambda: downloads)
        zipfile.ZipFile(downloads[0].path()).extractall(tmp_path)
        saved, shipped = load_map(tmp_path / "map.yaml"), load_map(share_folder() / "worlds/maps/flat.yaml")
        assert saved.origin == pytest.approx(shipped.origin) and (saved.cells == shipped.cells).all()

        hands.press("More")
        assert "localizer" in hands.text("#panel")
        layers = page.evaluate("async () => Object.values((await import('./layers.js')).LAYERS)")
        assert len({layer["colour"] for layer in layers}) == len(layers)
        assert not any("_" in layer["title"] for layer in layers)
        picture = "document.getElementById('map').toDataURL()"
        hands.on_screen()
        page.get_by_label("Robot", exact=True).uncheck()
        hands.on_screen()
        with_trail = page.evaluate(picture)
        page.get_by_label("Trail").uncheck()
        hands.on_screen()
        assert page.evaluate(picture) != with_trail


def test_an_owner_names_a_site_and_runs_its_jobs(browser, tmp_path):
    wanted = Navigation(site=str(tmp_path / "home"), map="flat", world="docked_flat")
    with opened(browser, PHONE, describe_navigation(wanted, tmp_path)[0]) as (hands, robot):
        hands.read("Docked")
        assert hands.text("#battery") == "100%"
        for kind, name, points in [
            ("Place", HOSTILE_NAME, [(1.2, 1.2)]),
            ("Room", "Nook", [(0.1, 0.1), (2.9, 1.9)]),
            ("Slow zone", "Rug", [(6, 3), (7, 3), (7, 3.8)]),
        ]:
            hands.press("Edit", kind)
            hands.tap(*points)
            hands.page.get_by_label("Name").fill(name)
            hands.press("Save")
            hands.read(f"Saved {name}", "#toast")
        site = load_site(tmp_path / "home" / "site.yaml")
        assert site.places[HOSTILE_NAME][:2] == pytest.approx((1.2, 1.2), abs=0.05)
        assert len(site.rooms["Nook"]) == 4 and list(site.slow_zones) == ["Rug"]

        hands.press("Jobs")
        assert not hands.button("Explore").count()  # the map is finished
        hands.press(HOSTILE_NAME)
        hands.read(f"Going to {HOSTILE_NAME}")
        robot.until(lambda: robot.says("done"))
        hands.read(f"Arrived at {HOSTILE_NAME}")
        assert not hands.page.locator("img").count()

        hands.press("Jobs", "Cover")
        hands.tap((2.4, 1.0))
        hands.press("Cover 1 room")
        hands.read("Covering Nook")
        hands.press("Stop")
        hands.read("Stopped")
        hands.press("Edit", "Edit the room Nook")
        hands.page.get_by_label("Name").fill("Den")
        hands.press("Save")
        hands.read("Saved Den", "#toast")
        hands.press("Edit", "Edit the slow zone Rug", "Remove")
        hands.read("Removed Rug", "#toast")
        site = load_site(tmp_path / "home" / "site.yaml")
        assert list(site.rooms) == ["Den"] and not site.slow_zones


def test_it_shows_nothing_as_live_after_a_stall_or_a_restart(browser):
    hands = Hands(browser, PHONE)
    page, stack = hands.page, describe_stack(GOTO)
    with viewed(stack) as robot, serving(robot.board, port=0) as url:
        page.goto(url)
        robot.run(2)
        hands.join(robot)
        robot.ask("put", kind="walls", name="old", shape={"corners": [[3, 0.5], [3, 1]]})
        robot.ask("goal", pose=[7.5, 0.7])
        robot.run(3)
        hands.read("Going to the goal")
        hands.step()
        assert hands.layer("plan") and hands.layer("trail") and fence_names(hands) == ["old"]

        hands.let_time_pass(2)
        page.get_by_text("No answer from the robot").wait_for()
        assert page.locator("body.stale").count()
        hands.press("Stop")
        assert hands.text("#toast") == "No answer yet. Assume that the robot was NOT stopped"
        robot.run(2)
        hands.read("Stopped", "#toast")
        robot.ask("goal", pose=[7.5, 0.7])
        hands.until(lambda: hands.layer("plan"))
    page.get_by_text("Not connected").wait_for()
    hands.press("Stop")
    assert "NOT stopped" in hands.text("#toast")
    with viewed(stack) as robot, serving(robot.board, port=int(url.split(":")[-1].strip("/"))):
        robot.run(2)
        hands.join(robot)
        hands.read("Ready")
        assert not hands.layer("plan") and not hands.layer("goal") and not fence_names(hands)
        assert len((hands.layer("trail") or {"data": []})["data"]) <= 1
    hands.context.close()
    assert not hands.errors
