version: 1
description: The planner's path, handed to a follow_path server. The driver stands in for Nav2's controller.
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
    remap: {plan: route}
  controller_relay:  # needs nav2_msgs: robolab navigate --prepare
    remap: {plan: route}
  driver:  # hears nothing but the action
    parameters: {follow_goals: false}
    remap: {goal_status: driver/goal_status, cancel: driver/cancel}
  goal_sender:
    parameters: {goal: $goal}
