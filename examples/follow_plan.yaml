version: 1
description: The planner's path, driven by another controller.
world: flat
rule: goto
time_limit: 300
with_world: {goal: [7.5, 0.7], map: flat}
needs: [goal, map]
rviz: navigate
nodes:
  odometry:
    parameters: {initial_pose: $start}
  map_server:
    parameters: {yaml_filename: $map}
  localizer:
    parameters: {seed: $seed, set_initial_pose: $start_known, initial_pose.x: $start.x, initial_pose.y: $start.y, initial_pose.yaw: $start.yaw}
  planner:
    parameters: {spacing: 0.05, safety_margin: 0.12}  # a dense path, with room for a controller that is blind
  controller:
    executable: follow_plan.py
  goal_sender:
    parameters: {goal: $goal}
