"""The planner, with lists of goals and recoveries on top: what Nav2's bt_navigator is to its clients."""

from typing import Any

from robolab_ros.nodes.nav2._navigator_actions import FollowWaypoints, NavigateThroughPoses, NavigateToPose
from robolab_ros.nodes.nav2._navigator_tasks import NavigatorTasks


class NavigatorNode(NavigatorTasks):
    """It takes over `goal_status` and `cancel`, so the controller's are remapped to `controller/...`."""

    executable = "navigator"
    tuned_as = "planner"
    urgent = True

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        for action in (NavigateToPose, NavigateThroughPoses, FollowWaypoints):
            action(self)
        self._announced = False
        self.periodic_tasks.append(self._announce)

    def _announce(self) -> None:
        if not self._announced and self.active and self.map_frame and self.fresh_pose():
            self._announced = True
            self.get_logger().info("ready for goals")


main = NavigatorNode.main
