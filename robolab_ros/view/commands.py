"""What the page may ask for. Each answer says what has happened, not what was sent."""

import base64
import io
import math
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped
from std_srvs.srv import Trigger
from visualization_msgs.msg import Marker

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.geometry.fence_store import PIECE
from robolab_ros.core.geometry.fences import KINDS, Fences
from robolab_ros.core.geometry.pose import Pose
from robolab_ros.formats.maps import save_map, saved_files
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.messages import convert
from robolab_ros.view.activity import Activity
from robolab_ros.view.joystick import Joystick
from robolab_ros.view.latest import steady_time
from robolab_ros.view.scene import Scene
from robolab_ros.view.server import Request
from robolab_ros.view.site import SiteLink
from robolab_ros.view.tracking import RobotTrack
from robolab_ros.view.waiting import Steps, wait_for

_POSE_VARIANCES = (0.25, 0.25, (math.pi / 12) ** 2)  # as rviz2's 2D Pose Estimate
_POSE_SETTLES = 0.5  # s in which a localizer weighs a given pose against a scan
_BRAKING_TIME = 2.5  # s after a job's end by which the robot is seen to stand
_CANCEL_SPREADS = 0.25  # s in which a cancel reaches every node
_SITE_JOBS = ("explore", "go", "patrol", "cover", "dock", "undock")
# s from the heartbeat that the page had last seen to the command. Whatever stops the robot is never too late.
_USUAL_DELAY = 3.0
_LONGEST_DELAY = {"push": 1.0, "stop": math.inf, "pause": math.inf, "release": math.inf}


class Commands:
    def __init__(
        self, node: BaseNode, scene: Scene, robot: RobotTrack, activity: Activity, site: SiteLink
    ) -> None:
        self.joystick = Joystick(node)
        self._node, self._scene, self._robot, self._activity, self._site = node, scene, robot, activity, site
        self._poses = node.publisher(PoseWithCovarianceStamped, "initialpose")
        self._walls = node.publisher(Marker, "walls")
        beside = node.resolve_service_name("cancel").rpartition("/")[0]
        services = {"stop": "cancel", "pause": f"{beside}/pause", "resume": f"{beside}/resume"}
        self._services = {
            action: node.create_client(Trigger, name)
            for action, name in (services | {"save": "save_map"}).items()
        }
        self._under_way: list[tuple[Request, Steps]] = []

    def offered(self) -> list[str]:
        """What would work on this graph, now."""
        works = {action: client.service_is_ready() for action, client in self._services.items()} | {
            "goal": self._activity.goals.available,
            "pose": self._takes_pose(),
            "fences": self._walls.get_subscription_count(),
            "drive": self.joystick.available,
            "download": self._scene.topics["map"].value is not None,
        }
        return [action for action, does in works.items() if does]

    def begin(self, request: Request) -> None:
        self._under_way.append((request, self._carry_out(request.command)))

    def advance(self) -> None:
        self._under_way = [(request, steps) for request, steps in self._under_way if _goes_on(request, steps)]

    def abandon(self) -> None:
        """Give up all that is under way, which lets the joystick go."""
        while self._under_way:
            self._under_way.pop()[1].close()

    def _carry_out(self, command: dict[str, Any]) -> Steps:
        action = command["action"]
        if not steady_time(self._node) - command["seen"] <= _LONGEST_DELAY.get(action, _USUAL_DELAY):
            raise JobFailed("that came too late, so it was not done")
        match command:
            case {"action": "stop"}:
                return (yield from self._stop())
            case {"action": "save"} if self._site_maps():
                return (yield from self._site.ask(command="save_map"))
            case {"action": "pause" | "resume" | "save"}:
                response = yield from self._call(action, f"it did NOT {action}")
                if not response.success:
                    raise JobFailed(response.message)
                return f"saved the map in {response.message}" if action == "save" else ""
            case {"action": "goal", "pose": [*place]} if len(place) in (2, 3):
                return (yield from self._activity.goals.send(self._robot.frame, list(map(float, place))))
            case {"action": "pose", "pose": [x, y, yaw]}:
                return (yield from self._set_pose(Pose(float(x), float(y), float(yaw))))
            case {"action": "job", "job": str(job), "details": dict(details)} if job in _SITE_JOBS:
                yield from self._site.ask(**details, command=job)
                return ""
            case {"action": "put", "kind": str(kind), "name": str(name), "shape": dict(shape)}:
                put = self._put_fence if kind in KINDS else self._put_on_site
                yield from put(kind, name, command.get("was"), shape)
                return f"saved {name or 'the dock'}"
            case {"action": "remove", "kind": str(kind), "name": str(name)}:
                remove = self._remove_fence if kind in KINDS else self._remove_from_site
                yield from remove(kind, name)
                return f"removed {name or 'the dock'}"
            case {"action": "hold", "grip": str(grip)}:
                if self._activity.paused:
                    raise JobFailed("the robot is paused: press Resume or Stop first")
                return (yield from self.joystick.hold(grip, self._end_job()))
            case {"action": "push", "grip": str(grip), "forward": forward, "left": left}:
                return self.joystick.push(grip, float(forward), float(left))
            case {"action": "release", "grip": str(grip)}:
                return self.joystick.release(grip)
            case {"action": "download"}:
                return self._zipped_map()
        raise InputError("that command was not understood")

    def _stop(self) -> Steps:
        """`cancel` finds no job while a site's is between two goals, as on the charger. That ends too."""
        site, by_hand = self._site, self.joystick.grip
        job = site.status.get("id")
        self.joystick.release(by_hand)
        response = yield from self._call("stop", "the robot was NOT stopped")
        if job:
            failure = "the site's job was NOT stopped"
            yield from wait_for(self._node, lambda: site.status.get("id", job) != job, failure)
        if response.success or job or by_hand:
            return "stopped"
        failure = "the robot was NOT stopped: it has no job, and something else drives it"
        yield from wait_for(self._node, lambda: not self._robot.moving, failure, _BRAKING_TIME)
        return "there was nothing to stop"

    def _end_job(self) -> Steps:
        """A job that was merely replaced might take the robot back, as a patrol does with its next place."""
        if not self._activity.idle_for:
            failure = "the robot's job was NOT stopped"
            yield from self._call("stop", failure)
            yield from wait_for(self._node, lambda: self._activity.idle_for > _CANCEL_SPREADS, failure)

    def _site_maps(self) -> bool:
        contents = self._site.contents or {}
        return bool(contents.get("folder") and contents.get("mapping"))

    def _call(self, action: str, failure: str) -> Steps:
        client = self._services[action]
        if not client.service_is_ready():
            raise JobFailed(f"{failure}: no node offers the service {client.srv_name}")
        future = client.call_async(Trigger.Request())
        silence = f"no answer from the service {client.srv_name}: assume that {failure}"
        return (yield from wait_for(self._node, future.result, silence))

    def _takes_pose(self) -> bool:
        """A SLAM node, which also makes the map, heeds a pose only until it has found the robot."""
        node = self._node
        takers = {end.node_name for end in node.get_subscriptions_info_by_topic(self._poses.topic_name)}
        mappers = {end.node_name for end in node.get_publishers_info_by_topic(node.resolve_topic_name("map"))}
        return bool(takers - mappers if self._robot.fresh else takers)

    def _set_pose(self, pose: Pose) -> Steps:
        if not self._takes_pose():
            raise JobFailed("no node takes a position now")
        estimate = PoseWithCovarianceStamped(header=self._node.header(self._robot.frame, convert.to_stamp(0)))
        estimate.pose.pose = convert.to_pose(pose)
        estimate.pose.covariance = convert.to_covariance(np.diag(_POSE_VARIANCES))
        convert.from_pose(estimate.pose.pose)
        self._poses.publish(estimate)
        settled = steady_time(self._node) + _POSE_SETTLES

        def taken() -> bool:
            now = self._robot.pose if steady_time(self._node) > settled else None
            return now is not None and now.distance_to(pose) < 1 and math.cos(now.yaw - pose.yaw) > 0.8

        yield from wait_for(self._node, taken, "the localizer has not kept that position")
        return "the position is set"

    def _fence_names(self, kind: str) -> set[str]:
        message = self._scene.topics["fences"].value
        spaces = (marker.ns.partition("/") for marker in (message.markers if message else ()))
        return {name for each, _, name in spaces if each == kind}

    def _put_fence(self, kind: str, name: str, was: str | None, shape: dict[str, Any]) -> Steps:
        """`was` names the fence that this one takes the place of."""
        [(_, _, corners)] = Fences().added(kind, name, shape["corners"])
        if name != was and any(name in (other, other.split(PIECE)[0]) for other in self._fence_names(kind)):
            raise InputError(f"the name {name} is taken")
        marker = Marker(type=Marker.LINE_STRIP, points=[convert.to_point(corner) for corner in corners])
        yield from self._change_fence(kind, name, marker, lambda: name in self._fence_names(kind))
        if was and was != name:
            yield from self._remove_fence(kind, was)

    def _remove_fence(self, kind: str, name: str) -> Steps:
        marker = Marker(action=Marker.DELETE)
        return self._change_fence(kind, name, marker, lambda: name not in self._fence_names(kind))

    def _change_fence(self, kind: str, name: str, marker: Marker, holds: Callable[[], bool]) -> Steps:
        if not self._walls.get_subscription_count():
            raise JobFailed("no node keeps fences")
        fences = self._scene.topics["fences"]
        before = fences.value
        marker.header, marker.ns = self._node.header(self._robot.frame, convert.to_stamp(0)), f"{kind}/{name}"
        self._walls.publish(marker)
        yield from wait_for(
            self._node, lambda: fences.value is not before and holds(), f"{name} was NOT changed"
        )

    def _put_on_site(self, kind: str, name: str, was: str | None, shape: dict[str, Any]) -> Steps:
        if was and was != name:
            yield from self._site.ask(command="rename", kind=kind, name=was, to=name)
        named = {"name": name, "replace": bool(was)} if kind != "dock" else {}
        yield from self._site.ask(command="add", kind=kind, **named, **shape)

    def _remove_from_site(self, kind: str, name: str) -> Steps:
        return self._site.ask(command="remove", kind=kind, **({"name": name} if kind != "dock" else {}))

    def _zipped_map(self) -> str:
        """map_server's two files, in base64."""
        if (message := self._scene.topics["map"].value) is None:
            raise JobFailed("there is no map yet")
        zipped = io.BytesIO()
        with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile(zipped, "w") as archive:
            save_map(convert.from_grid(message), path := Path(folder) / "map.yaml")
            for file in saved_files(path):
                archive.write(file, file.name)
        return base64.b64encode(zipped.getvalue()).decode()


def _goes_on(request: Request, steps: Steps) -> bool:
    """Take one step, and answer if that was the last."""
    try:
        next(steps)
        return True
    except StopIteration as end:
        if end.value is not None:
            request.answer(True, end.value)
    except (InputError, JobFailed) as error:
        request.answer(False, str(error))
    except (KeyError, TypeError, ValueError, OverflowError):
        request.answer(False, "that command was not understood")
    return False
