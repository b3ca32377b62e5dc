"""Starts, pauses and resets the other nodes, under the names that Nav2's rviz2 panel and scripts call."""

from dataclasses import dataclass
from typing import Any

from lifecycle_msgs.msg import State, Transition
from lifecycle_msgs.srv import ChangeState, GetState
from rclpy.callback_groups import ReentrantCallbackGroup
from std_srvs.srv import Trigger

from robolab_ros.core.errors import InputError, JobFailed
from robolab_ros.core.parameters import Parameters, parameter
from robolab_ros.ros.base.health import ERROR
from robolab_ros.ros.base.node import BaseNode
from robolab_ros.ros.base.parameters import Declared
from robolab_ros.ros.messages.generated_interfaces import find_interface, how_to_get
from robolab_ros.ros.nav2.unserved import refuse_unserved

_UNCONFIGURED, _INACTIVE, _ACTIVE, _FINALIZED = (
    State.PRIMARY_STATE_UNCONFIGURED,
    State.PRIMARY_STATE_INACTIVE,
    State.PRIMARY_STATE_ACTIVE,
    State.PRIMARY_STATE_FINALIZED,
)
# For ManageLifecycleNodes' commands in turn: STARTUP, PAUSE, RESUME, RESET, SHUTDOWN, CONFIGURE, CLEANUP.
_TARGETS = (_ACTIVE, _INACTIVE, _ACTIVE, _UNCONFIGURED, _FINALIZED, _INACTIVE, _UNCONFIGURED)
_UP = {_UNCONFIGURED: Transition.TRANSITION_CONFIGURE, _INACTIVE: Transition.TRANSITION_ACTIVATE}
_DOWN = {
    _ACTIVE: Transition.TRANSITION_DEACTIVATE,
    _INACTIVE: Transition.TRANSITION_CLEANUP,
    _UNCONFIGURED: Transition.TRANSITION_UNCONFIGURED_SHUTDOWN,
}


@dataclass(frozen=True)
class ManagerOptions(Parameters):
    navigation_nodes: str = parameter("", "The nodes of lifecycle_manager_navigation", fixed=True)
    localization_nodes: str = parameter("", "The nodes of lifecycle_manager_localization", fixed=True)
    refuse_unserved: bool = parameter(
        False, "Abort the goals of Nav2's actions that nothing here serves, such as routes", fixed=True
    )
    service_timeout: float = parameter(30.0, "How long a node may take to answer", "s", 0.1, 3600.0)


class LifecycleManagerNode(BaseNode):
    executable = "lifecycle_manager"
    urgent = False
    options = Declared(ManagerOptions)

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        manage = find_interface("nav2_msgs/srv/ManageLifecycleNodes")
        if manage is None:
            self.health.problem("nav2_msgs", f"no manage_nodes without nav2_msgs: {how_to_get('nav2_msgs')}")
        if self.options.refuse_unserved:
            refuse_unserved(self)
        lists = {"navigation": self.options.navigation_nodes, "localization": self.options.localization_nodes}
        for role, names in lists.items():
            if names:
                _Manager(self, f"lifecycle_manager_{role}", names.replace(",", " ").split(), manage)


class _Manager:
    """It keeps no state of its own, but asks the nodes. So a command that is already met succeeds."""

    def __init__(self, node: LifecycleManagerNode, name: str, members: list[str], manage: Any) -> None:
        self._node, self._name, self._members = node, name, members
        self._busy = False
        group = ReentrantCallbackGroup()  # a request waits for the nodes' answers
        try:
            self._clients = {
                (member, kind): node.create_client(kind, f"{member}/{service}", callback_group=group)
                for member in members
                for kind, service in ((GetState, "get_state"), (ChangeState, "change_state"))
            }
        except Exception as error:  # rclpy's errors for bad names share no base class
            raise InputError(f"{name} cannot manage {members}: {str(error).splitlines()[0]}") from None
        node.create_service(Trigger, f"{name}/is_active", self._on_is_active, callback_group=group)
        if manage:
            node.create_service(manage, f"{name}/manage_nodes", self._on_manage, callback_group=group)

    async def _on_is_active(self, _: Any, response: Any) -> Any:
        try:
            response.success = all([await self._state(member) == _ACTIVE for member in self._members])
        except JobFailed as error:
            response.message = str(error)
        return response

    async def _on_manage(self, request: Any, response: Any) -> Any:
        if self._busy or request.command >= len(_TARGETS):
            return response
        target, self._busy = _TARGETS[request.command], True
        try:
            for member in self._members if target == _ACTIVE else reversed(self._members):
                await self._bring(member, target)
            response.success = True
        except JobFailed as error:
            self._node.health.problem(self._name, f"{self._name}: {error}", ERROR, seconds=10)
        finally:
            self._busy = False
        return response

    async def _bring(self, member: str, target: int) -> None:
        while (state := await self._state(member)) != target:
            step = (_UP if state < target < _FINALIZED else _DOWN).get(state)
            if step is None:
                raise JobFailed(f"{member} has been shut down, or is changing state")
            request = ChangeState.Request(transition=Transition(id=step))
            if not (await self._call(member, ChangeState, request)).success:
                raise JobFailed(f"{member} refused a transition")

    async def _state(self, member: str) -> int:
        return (await self._call(member, GetState, GetState.Request())).current_state.id

    async def _call(self, member: str, kind: Any, request: Any) -> Any:
        client = self._clients[member, kind]
        if not client.service_is_ready():
            raise JobFailed(f"{member} is not running")
        future = client.call_async(request)

        def give_up() -> None:
            if not future.done():
                future.set_result(None)

        timer = self._node.every(self._node.options.service_timeout, give_up, wall_clock=True)
        response = await future
        self._node.destroy_timer(timer)
        if response is None:
            raise JobFailed(f"{member} does not answer")
        return response


main = LifecycleManagerNode.main
