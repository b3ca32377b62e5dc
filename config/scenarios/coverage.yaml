version: 1
description: Cover the floor of a flat, round a keep-out and a box that the map lacks.
world: flat_with_box
rule: coverage
time_limit: 3600
with_world: {map: flat, fences: flat_rug}
needs: [map]
options:
  margin: 0.05      # m between the body and anything
  tool_radius: 0.0  # m; 0 takes the body's
  method: sweeps
rviz: coverage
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
  coverage_planner:
    parameters: {margin: $margin, tool_radius: $tool_radius, method: $method}
  driver:
    remap: {scan: scan_fenced, real_scan: scan}
