version: 1
description: Drive to a goal. With a map it localizes and plans; without, it knows nothing.
world: flat
rule: goto
time_limit: 900
with_world: {goal: [7.5, 0.7]}
needs: [goal]
rviz: navigate
nodes:
  odometry:
    parameters: {initial_pose: $start}
  map_server:
    if: map
    parameters: {yaml_filename: $map}
  localizer:
    if: map
    parameters:
      seed: $seed
      set_initial_pose: $start_known
      initial_pose.x: $start.x
      initial_pose.y: $start.y
      initial_pose.yaw: $start.yaw
  mapper:  # only to keep the odometry's drift from moving the goal
    unless: map
    parameters: {slam: true, publish_period: 5.0}
  range_scan:  # a robot without a lidar makes its scan from its ring of infrared sensors
    if: ring
  virtual_walls:
    parameters: {fences_file: $fences}
  planner:
    if: map
  driver:
    remap: {scan: scan_fenced, real_scan: scan}
    parameters: {follow_goals: $not map}
  goal_sender:
    parameters: {goal: $goal}
