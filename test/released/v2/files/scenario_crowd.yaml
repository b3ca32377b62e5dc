version: 1
description: Cross a mapped hall among people who do not give way.
world: crowd
rule: crowd
time_limit: 60
with_world: {goal: [12.8, 4.6], map: hall}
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
  obstacle_tracker:  # to look at; the driver has a tracker of its own
  planner:
    if: map
  driver:
    remap: {scan: scan_fenced, real_scan: scan}
    parameters: {follow_goals: $not map}
  goal_sender:
    parameters: {goal: $goal}
