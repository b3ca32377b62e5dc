"""The kinds of delivery that the nodes use."""

from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

# Every publisher is reliable, which suits all subscribers. So are subscriptions to goals and commands.
RELIABLE = QoSProfile(depth=10)
# For subscriptions to sensors: it matches reliable and best-effort publishers alike.
SENSOR = QoSProfile(depth=5, reliability=ReliabilityPolicy.BEST_EFFORT)
# For state such as a map: a subscriber that joins late still gets the last message.
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
# For goal_status, where each change counts.
STATUSES = QoSProfile(depth=10, durability=DurabilityPolicy.TRANSIENT_LOCAL)
