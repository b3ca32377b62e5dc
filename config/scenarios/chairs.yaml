version: 1
description: Find the chairs with the camera, grip each by a leg, and carry it to a free desk.
world: office
rule: chairs
time_limit: 900
rviz: localization
with_world: {map: office}
needs: [map]
options:
  # For each desk: where its chair belongs, and the heading toward the desk.
  desks: [1.5, 6.9, 1.571, 3.3, 6.9, 1.571, 8.9, 6.0, 0.0, 8.9, 2.0, 0.0]
nodes:
  odometry:
    parameters: {initial_pose: $start}
  map_server:
    parameters: {yaml_filename: $map}
  localizer:
    parameters: {set_initial_pose: $start_known, initial_pose.x: $start.x, initial_pose.y: $start.y, initial_pose.yaw: $start.yaw, seed: $seed}
    remap: {scan: scan_clear}
  planner:
    parameters: {goal_tolerance: 0.3}
  driver:
    parameters: {follow_goals: false}
    remap: {scan: scan_clear}
  # A second planner and driver, for the circle that robot and chair sweep together.
  carry_planner:
    executable: planner
    parameters: {robot_radius: 0.79, safety_margin: 0.15}
    remap: &carry
      scan: scan_clear
      goal_pose: carry/goal_pose
      goal_status: carry/goal_status
      plan: carry/plan
      blockages: carry/blockages
      make_plan: carry/make_plan
      visibility_graph: carry/visibility_graph
      local_plan: carry/local_plan
      field: carry/field
      cancel: carry/cancel
  carry_driver:
    executable: driver
    parameters: {follow_goals: false, robot_radius: 0.79, max_speed: 0.45, max_turn_rate: 0.7, cell_size: 0.1, goal_slack: 0.4}
    remap: *carry
  chairs:
    parameters: {desks: $desks, seed: $seed}
