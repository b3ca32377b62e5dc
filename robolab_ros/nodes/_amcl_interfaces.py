"""The parts of AMCL's interface that have nav2_msgs' types."""

from collections.abc import Callable, Sequence
from typing import Any

from robolab_ros.ros.base.lifecycle import ManagedNode


class AmclInterfaces:
    """The service `set_initial_pose` and the topic `particle_cloud`."""

    def __init__(self, node: ManagedNode, set_initial_pose: Callable[[Any], object]) -> None:
        def on_request(request: Any, response: Any) -> Any:
            node.guarded("set_initial_pose", set_initial_pose, request.pose)
            return response

        self._particle, cloud = node.nav2_interface("msg/Particle"), node.nav2_interface("msg/ParticleCloud")
        self._publisher = cloud and node.publisher(cloud, "particle_cloud")
        if service := node.nav2_interface("srv/SetInitialPose"):
            node.create_service(service, "set_initial_pose", on_request)

    @property
    def watched(self) -> bool:
        return bool(self._publisher and self._publisher.get_subscription_count())

    def publish(self, header: Any, poses: Sequence[Any]) -> None:
        """Particles of equal weight, as geometry_msgs/Pose."""
        if self.watched:
            particles = [self._particle(pose=pose, weight=1 / len(poses)) for pose in poses]
            self._publisher.publish(self._publisher.msg_type(header=header, particles=particles))
