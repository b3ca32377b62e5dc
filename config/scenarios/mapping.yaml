version: 1
description: Explore a flat, map it by SLAM and save the map.
world: flat
rule: mapping
time_limit: 900
rviz: mapping
nodes:
  odometry:
    parameters: {initial_pose: $start}
  mapper:
    parameters: {slam: true, map_file: $out/map.yaml, save_on_exit: true}
  planner:
    parameters: {retry_time: 0.0}
  driver: {}
  explorer: {}
