version: 1
description: Roam a mapped hall for 30 minutes, and never leave the allowed area.
world: hall
rule: wander
time_limit: 1800
with_world: {map: hall, fences: hall}
needs: [map, fences]
rviz: navigate
nodes:
  odometry:
    parameters: {initial_pose: $start}
  map_server:
    parameters: {yaml_filename: $map}
  localizer:
    parameters:
      seed: $seed
      set_initial_pose: $start_known
      initial_pose.x: $start.x
      initial_pose.y: $start.y
      initial_pose.yaw: $start.yaw
  virtual_walls:
    parameters: {fences_file: $fences}
  planner: {}
  driver:
    remap: {scan: scan_fenced, real_scan: scan}
    parameters: {follow_goals: false}
  wander:
    parameters: {seed: $seed}
