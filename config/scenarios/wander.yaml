version: 1
description: Random reachable goals on a map, picking again when one is blocked, until the time is up.
world: flat
rule: wander
time_limit: 300
with_world: {map: flat}
needs: [map]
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
