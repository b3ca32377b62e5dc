"""`robolab site`: commands for the site that `robolab navigate` has open."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Annotated, Any

import typer

from robolab_ros.bringup.isolation import domains_in_use, local_domain
from robolab_ros.bringup.stack import check_namespace
from robolab_ros.cli._options import need_ros
from robolab_ros.core.errors import InputError, JobFailed

_PATIENCE = 10.0  # s for an answer

command = typer.Typer(
    help="Give jobs to a running `robolab navigate`, and name places and rooms in its site."
)
Namespace = Annotated[str, typer.Option(help="The robot's namespace.")]
Wait = Annotated[bool, typer.Option(help="Follow the job to its end. Ctrl-C then stops the robot.")]
Kind = Annotated[str, typer.Argument(help="place, room, slow-zone or dock.")]
Names = Annotated[list[str] | None, typer.Argument(metavar="[NAME]...")]


@command.command()
def status(namespace: Namespace = "") -> None:
    """Say what the robot is doing, and list what the site holds."""
    with _connected(namespace) as link:
        site, last = link.client.site, link.client.status["last"]
        print(_status_line(link.client.status))
        if last:
            print(f"last job: {last['job']}: {last['message']}")
        print(f"folder: {site['folder'] or 'none, so nothing is kept'}")
        print("dock: " + ("x {:.2f}, y {:.2f}, yaw {:.2f}".format(*site["dock"]) if site["dock"] else "none"))
        for key in ("places", "rooms", "slow_zones"):
            print(f"{key.replace('_', ' ')}: {', '.join(site[key]) or 'none'}")


@command.command()
def explore(namespace: Namespace = "", wait: Wait = True) -> None:
    """Drive about until the map is whole."""
    _send(namespace, "explore", wait)


@command.command()
def go(place: str, namespace: Namespace = "", wait: Wait = True) -> None:
    """Go to a named place."""
    _send(namespace, "go", wait, place=place)


@command.command()
def patrol(
    places: Names = None,
    rounds: Annotated[int, typer.Option(min=0, help="0 goes on until it is stopped.")] = 0,
    namespace: Namespace = "",
    wait: Wait = True,
) -> None:
    """Visit these places in turn, or else all of them."""
    _send(namespace, "patrol", wait, places=places or [], rounds=rounds)


@command.command()
def cover(rooms: Names = None, namespace: Namespace = "", wait: Wait = True) -> None:
    """Cover these rooms, or else the whole floor, and then dock."""
    _send(namespace, "cover", wait, rooms=rooms or [])


@command.command()
def dock(namespace: Namespace = "", wait: Wait = True) -> None:
    """Return to the dock."""
    _send(namespace, "dock", wait)


@command.command()
def undock(namespace: Namespace = "", wait: Wait = True) -> None:
    """Back off the dock."""
    _send(namespace, "undock", wait)


@command.command()
def stop(namespace: Namespace = "") -> None:
    """End the robot's job, whoever gave it."""
    with _connected(namespace, needs_site=False) as link:
        link.call("cancel")
        print("stopped")


@command.command()
def pause(namespace: Namespace = "") -> None:
    """Stand still, and keep the job."""
    with _connected(namespace, needs_site=False) as link:
        print(link.call("pause"))


@command.command()
def resume(namespace: Namespace = "") -> None:
    """Go on after a pause."""
    with _connected(namespace, needs_site=False) as link:
        print(link.call("resume"))


@command.command()
def add(
    kind: Kind,
    name: Annotated[str, typer.Argument()] = "",
    at: Annotated[
        str, typer.Option(metavar="X,Y[,YAW]", help="Of a place or the dock; else where the robot is.")
    ] = "",
    corners: Annotated[str, typer.Option(metavar="'X,Y X,Y ...'", help="Of a room or a slow zone.")] = "",
    speed: Annotated[float | None, typer.Option(help="The limit in a slow zone, in m/s.")] = None,
    replace: Annotated[bool, typer.Option("--replace", help="In place of one of that name.")] = False,
    namespace: Namespace = "",
) -> None:
    """Add a place, a room, a slow zone or the dock."""
    shape: dict[str, Any] = {
        "pose": _numbers(at) if at else None,
        "corners": [_numbers(each) for each in corners.split()],
    }
    _send(namespace, "add", kind=kind.replace("-", "_"), name=name, speed=speed, replace=replace, **shape)


@command.command()
def rename(kind: Kind, name: str, new_name: str, namespace: Namespace = "") -> None:
    """Rename a place, a room or a slow zone."""
    _send(namespace, "rename", kind=kind.replace("-", "_"), name=name, to=new_name)


@command.command()
def remove(kind: Kind, name: Annotated[str, typer.Argument()] = "", namespace: Namespace = "") -> None:
    """Remove a place, a room, a slow zone or the dock."""
    _send(namespace, "remove", kind=kind.replace("-", "_"), name=name)


@command.command()
def save_map(namespace: Namespace = "") -> None:
    """Save the map as finished, so that the next start localizes on it."""
    _send(namespace, "save_map")


class _Link:
    def __init__(self, graph: Any, namespace: str, interrupted: Callable[[], bool]) -> None:
        from robolab_ros.ros.base.node import BaseNode
        from robolab_ros.ros.driving.site_client import SiteClient

        self._graph, self.interrupted = graph, interrupted
        quiet = {"diagnostics": "~/diagnostics"}  # or the others would miss this node once it has ended
        self._node = graph.add(BaseNode, None, quiet, f"site_command_{os.getpid()}", namespace)
        self.client = SiteClient(self._node)

    def wait_for(self, condition: Callable[[], object], complaint: str) -> None:
        deadline = time.monotonic() + _PATIENCE
        while not condition():
            if time.monotonic() > deadline:
                raise JobFailed(complaint)
            self._graph.serve(0.1)

    def call(self, service: str) -> str:
        from std_srvs.srv import Trigger

        client, complaint = self._node.create_client(Trigger, service), f"nothing answers {service}"
        self.wait_for(client.service_is_ready, f"{complaint}, so the robot goes on as it was")
        answer = client.call_async(Trigger.Request())
        self.wait_for(answer.done, f"{complaint}, so the robot may go on as it was")
        return answer.result().message

    def follow_job(self) -> None:
        client, said = self.client, ""

        def has_news(heard: object) -> Callable[[], object]:
            return lambda: client.result or client.status is not heard or self.interrupted()

        while not client.result:
            if self.interrupted():
                self.call("cancel")
                raise KeyboardInterrupt
            if client.status["id"] == client.reply["id"] and said != (doing := _doing(client.status)):
                print(_status_line(client.status), flush=True)
                said = doing
            self.wait_for(has_news(client.status), "the site has fallen silent")


@contextmanager
def _connected(namespace: str, needs_site: bool = True) -> Iterator[_Link]:
    """To ROS_DOMAIN_ID, or else to the one simulated stack that is up."""
    need_ros("a site's commands")
    from robolab_ros.bringup.graph import Graph
    from robolab_ros.ros.base.spinning import stop_requests

    runs = [] if os.environ.get("ROS_DOMAIN_ID") else domains_in_use()
    if len(runs) > 1:
        raise InputError(f"several runs are up; choose one by setting ROS_DOMAIN_ID to one of {runs}")
    with (
        local_domain(runs[0]) if runs else nullcontext(),
        stop_requests() as stop_request,
        Graph(in_step=False, log_level="error") as graph,
    ):
        link = _Link(graph, check_namespace(namespace), stop_request.is_set)
        client = link.client
        link.wait_for(
            lambda: not needs_site or (client.site and client.status) or link.interrupted(),
            "no site answers; is `robolab navigate` running?",
        )
        if link.interrupted():
            raise KeyboardInterrupt
        yield link


def _send(namespace: str, verb: str, wait: bool = True, **arguments: Any) -> None:
    with _connected(namespace) as link:
        client = link.client
        client.send(verb, **arguments)
        link.wait_for(lambda: client.reply, "the site does not answer")
        if not client.reply["success"]:
            raise InputError(client.reply["message"])
        if wait:
            link.follow_job()
        if not (result := client.result or client.reply)["success"]:
            raise JobFailed(result["message"])
        print(result["message"])


def _doing(status: dict[str, Any]) -> str:
    return ": ".join(filter(None, [status["activity"], status["reason"]]))


def _status_line(status: dict[str, Any]) -> str:
    return _doing(status) + ("" if status["battery"] is None else f" (battery {status['battery']:.0%})")


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"'{text}' is no list of numbers such as 1.5,2") from None
