"""navigate_to_pose, navigate_through_poses and follow_waypoints: three forms of the navigator's task."""

from typing import Any

from geometry_msgs.msg import PoseStamped

from robolab_ros.core.jobs import Error, Outcome
from robolab_ros.core.navigation.navigator import State, Task
from robolab_ros.nodes.nav2._navigator_tasks import NavigatorTasks
from robolab_ros.ros.driving.actions import Action, filled, poses_of, to_duration
from robolab_ros.ros.messages import convert

_PENDING, _COMPLETED, _FAILED = 0, 1, 3  # of a WaypointStatus
_MOST_COUNTED = 2**15 - 1


class NavigateToPose(Action):
    name, type_name = "navigate_to_pose", "NavigateToPose"
    start_timeout = 10.0

    def __init__(self, node: NavigatorTasks) -> None:
        super().__init__(node)
        self.node = node
        self._task: Task | None = None
        self._poses: list[PoseStamped] = []
        node.task_listeners.append(self._on_end)

    def start(self, goal: Any) -> None:
        self._begin(goal, [goal.pose])

    def update(self) -> None:
        node, task, pose = self.node, self._task, self.node.fresh_pose()
        if task and pose:
            distance = task.distance_remaining(pose, node.path)
            self.feedback(
                current_pose=PoseStamped(header=node.header(node.map_frame), pose=convert.to_pose(pose)),
                navigation_time=to_duration(self.elapsed),
                estimated_time_remaining=to_duration(distance / node.navigating.max_speed),
                number_of_recoveries=min(task.recoveries, _MOST_COUNTED),
                distance_remaining=distance,
                number_of_poses_remaining=min(len(task.goals) - task.index, _MOST_COUNTED),
                **self.result_fields(),
            )

    def stop(self) -> None:
        if self._task and self.node.navigator.task is self._task:
            self.node.navigator.cancel()

    def error_code(self, code: str | int) -> int:
        """Jazzy's navigate actions have no codes of their own, and pass the planner's on."""
        return super().error_code(code) or getattr(Error, str(code), Error.UNKNOWN).value

    def _begin(self, goal: Any, poses: list[PoseStamped], **options: Any) -> None:
        task = Task(self.node.goals_from(poses), **options)
        if getattr(goal, "behavior_tree", ""):
            self.node.get_logger().warning(f"the behaviour tree {goal.behavior_tree} is ignored")
        self._task, self._poses = task, poses
        self.node.start(task)

    def _on_end(self, task: Task) -> None:
        if task is self._task and self.running:
            if task.failure:
                self.abort(self._code(task.failure), task.failure.reason)
            else:
                self.succeed()

    def _code(self, failure: Outcome) -> str | int:
        return failure.error.name if failure.error in (Error.UNKNOWN, Error.TF_ERROR) else failure.error.value

    def _waypoint_status(self, task: Task, index: int) -> Any:
        """Kilted's WaypointStatus, or Jazzy's MissedWaypoint."""
        kind = self.node.nav2_interface("msg/WaypointStatus") or self.node.nav2_interface(
            "msg/MissedWaypoint"
        )
        failure, done = task.missed.get(index), index < task.index or task.state is State.SUCCEEDED
        return filled(
            kind,
            waypoint_status=_FAILED if failure else _COMPLETED if done else _PENDING,
            **dict.fromkeys(("index", "waypoint_index"), index),
            **dict.fromkeys(("goal", "waypoint_pose"), self._poses[index]),
            error_code=failure.error.value if failure else 0,
            error_msg=failure.reason if failure else "",
        )


class NavigateThroughPoses(NavigateToPose):
    name, type_name = "navigate_through_poses", "NavigateThroughPoses"

    def start(self, goal: Any) -> None:
        self._begin(goal, poses_of(goal.poses))

    def result_fields(self) -> dict[str, Any]:
        if not (self._task and hasattr(self.kind.Result, "waypoint_statuses")):
            return {}
        return {"waypoint_statuses": [self._waypoint_status(self._task, i) for i in range(len(self._poses))]}

    def _code(self, failure: Outcome) -> str | int:
        code = super()._code(failure)
        return code + 100 if isinstance(code, int) and code >= Error.UNKNOWN else code


class FollowWaypoints(NavigateToPose):
    name, type_name = "follow_waypoints", "FollowWaypoints"
    invalid_goal = "NO_VALID_WAYPOINTS"

    def start(self, goal: Any) -> None:
        index, loops = getattr(goal, "goal_index", 0), getattr(goal, "number_of_loops", 0)
        self._begin(goal, list(goal.poses), waypoints=True, index=index, loops=loops)

    def update(self) -> None:
        if self._task:
            self.feedback(current_waypoint=self._task.index)

    def result_fields(self) -> dict[str, Any]:
        if not self._task:
            return {}
        missed: list[Any] = sorted(self._task.missed)
        if "int32" not in self.kind.Result.get_fields_and_field_types()["missed_waypoints"]:  # after Humble
            missed = [self._waypoint_status(self._task, index) for index in missed]
        return {"missed_waypoints": missed}

    def _code(self, failure: Outcome) -> str | int:
        return "UNKNOWN" if failure.error is Error.UNKNOWN else "STOP_ON_MISSED_WAYPOINT"
