version: 1
description: The stack of `robolab navigate`. Its nodes have the names that Nav2's clients wait for.
world: flat
rule: goto  # `robolab run` scores one goal by it; `robolab navigate` has no referee
time_limit: 900
with_world: {goal: [7.5, 0.7], map: flat}
rviz: navigate
options: {slam: false, amcl: true}
nodes:
  odometry:
    if: simulated
    parameters: {initial_pose: $start}
  map_server:
    if: amcl
    parameters: {yaml_filename: $map, load_map_type: nav2_msgs}
  amcl:
    executable: localizer
    if: amcl
    parameters:
      seed: $seed
      set_initial_pose: $start_known
      initial_pose.x: $start.x
      initial_pose.y: $start.y
      initial_pose.yaw: $start.yaw
  slam_toolbox:
    executable: mapper
    if: slam
    parameters: {slam: true, answer_for_amcl: true}
  range_scan:
    if: ring
  virtual_walls:
    parameters: {fences_file: $fences}
  bt_navigator:
    executable: navigator
    parameters: {allow_unknown: $slam}
  coverage_planner:
    parameters: {autostart: false}
    remap: {goal_status: controller/goal_status}
  driver:
    parameters: {follow_goals: false, hidden_walker_speed: 1.6, person_radius: 0.3}
    remap: {goal_status: controller/goal_status, cancel: controller/cancel}
  site:
  lifecycle_manager:
    parameters:
      navigation_nodes: [driver, coverage_planner, bt_navigator]
      localization_nodes: [map_server, amcl]
      refuse_unserved: true
  goal_sender:
    if: goal
    parameters: {goal: $goal}
