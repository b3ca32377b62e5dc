"""The live view on a real graph in step, and a person's hands on it in Chromium.

Nothing depends on the wall clock: the graph waits for the page, and only a test moves the page's clock.
"""

import json
from contextlib import ExitStack, contextmanager
from functools import cached_property

from robolab_ros.bringup.graph import Graph
from robolab_ros.bringup.isolation import private_domain
from robolab_ros.bringup.runner import add_node
from robolab_ros.ros.messages.generated_interfaces import build_nav2_interfaces
from robolab_ros.view.node import ViewNode
from robolab_ros.view.server import Request

PHONE = {"viewport": {"width": 390, "height": 780}, "has_touch": True, "is_mobile": True}
DESKTOP = {"viewport": {"width": 1100, "height": 700}}
_STILL_CLOCK = """
    window.clock = 0;
    Date.now = () => window.clock;
    const later = setTimeout;
    window.setTimeout = (call, delay) => delay <= 1000 && later(call, delay / 20);  // no message fades
"""
_CAUGHT_UP = """async heartbeat => {
    const { link } = await import("./link.js");
    const end = performance.now() + 120_000;
    while (link.state !== "live" || link.heartbeat !== heartbeat) {
        if (performance.now() > end) throw new Error("the page does not hear the server");
        await new Promise(go => setTimeout(go, 40));
    }
}"""
_ON_SCREEN = """async points => {
    await new Promise(go => requestAnimationFrame(() => requestAnimationFrame(go)));
    return points.map((await import("./camera.js")).toScreen);
}"""


class Viewed:
    """A stack and the view's node, which is asked directly."""

    def __init__(self, graph, stack):
        self.graph = graph
        self.view = graph.add(ViewNode, {"use_sim_time": True})
        self.board = self.view.board
        self.nodes = {node.name: add_node(graph, node) for node in stack.nodes}
        self.simulation = self.nodes["simulator"].simulation
        self.drive = self.simulation.drive

    def run(self, seconds):
        end = self.simulation.time + seconds - 1e-6
        while self.simulation.time < end:
            self.nodes["simulator"].step()
            self.graph.settle()
            self.graph.serve()

    def until(self, condition, limit=60):
        """The limit is in simulated seconds."""
        end = self.simulation.time + limit
        while not condition():
            assert self.simulation.time < end, self.layer("activity")
            self.run(0.2)

    def layer(self, name):
        return json.loads(self.board.layers.get(name, "null"))

    def says(self, what):
        return (self.layer("activity") or {}).get("what") == what

    def send(self, action, age=0.0, **details):
        """Gives a list, which gets the answer."""
        answers, command = [], {"action": action, "seen": self.board.heartbeat - age, **details}
        self.board.requests.put(Request(command, lambda *answer: answers.append(answer)))
        return answers

    def ask(self, action, **details):
        answers = self.send(action, **details)
        self.until(lambda: answers)
        return answers[0]


@contextmanager
def viewed(stack):
    build_nav2_interfaces()  # for the joystick
    with ExitStack() as resources:
        resources.enter_context(private_domain())
        yield Viewed(resources.enter_context(Graph(in_step=True, log_level="error")), stack)


class Hands:
    def __init__(self, browser, device):
        self.context = browser.new_context(**device, reduced_motion="reduce")
        self.context.add_init_script(_STILL_CLOCK)
        self.page = self.context.new_page()
        self.page.set_default_timeout(120_000)
        self.errors, self.requests, self.robot = [], [], None
        self._touches = device.get("has_touch")
        self.page.on("pageerror", lambda error: self.errors.append(error))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def join(self, robot):
        """Wait until the page, which is connecting, hears that robot."""
        self.robot = robot
        while not robot.board.viewers:
            self.page.wait_for_timeout(10)
        self.step()

    def step(self):
        self.robot.run(0.2)
        self.page.evaluate(_CAUGHT_UP, self.robot.board.heartbeat)

    def until(self, condition):
        for _ in range(150):
            if condition():
                return
            self.step()
        raise AssertionError(self.text("main"))

    def text(self, selector):
        return self.page.inner_text(selector)

    def read(self, words, selector="#status"):
        self.until(lambda: words in self.text(selector))

    def layer(self, name):
        return self.page.evaluate("async name => (await import('./link.js')).layers[name]", name)

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True).last

    def press(self, *names):
        for name in names:
            self._hit(*self.centre(self.button(name)))

    def centre(self, locator):
        box = locator.evaluate(
            "each => (each.scrollIntoView({block: 'nearest'}), each.getBoundingClientRect())"
        )
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def on_screen(self, *points):
        return self.page.evaluate(_ON_SCREEN, [list(point) for point in points])

    def tap(self, *points):
        """At points of the map."""
        for place in self.on_screen(*points):
            self._hit(*place)

    def touch(self, phase, *fingers):
        points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
        self._devtools.send("Input.dispatchTouchEvent", {"type": f"touch{phase}", "touchPoints": points})

    def swipe(self, *stages):
        """Each stage gives the place of each finger on the screen."""
        for number, fingers in enumerate(stages):
            self.touch("Move" if number else "Start", *fingers)
        self.touch("End")

    def let_time_pass(self, seconds):
        self.page.evaluate("seconds => window.clock += 1000 * seconds", seconds)

    def _hit(self, x, y):
        (self.page.touchscreen.tap if self._touches else self.page.mouse.click)(x, y)

    @cached_property
    def _devtools(self):
        return self.context.new_cdp_session(self.page)
