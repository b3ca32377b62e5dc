version: 1
description: A Khepera maps a room from its range sensors, then drives paths that are planned on the map's polygons.
world: small_room
rule: range_mapping
time_limit: 400
rviz: mapping
with_world: {goal: [1.1, 0.82]}
needs: [goal]
options: {sensors: "infrared,sonar", fit_tolerance: 0.03}
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
    remap: {position_fix: gps, compass_fix: compass/north_vector}
  mapper:
    parameters: {sensors: $sensors, map_file: $out/map.yaml, save_on_exit: true}
  range_scan: {}
  planner:
    parameters: {fit_tolerance: $fit_tolerance, retry_time: 0.0, wait_timeout: 0.0}  # the scout maps on instead
  driver: {}
  scout:
    parameters: {goal: $goal, seed: $seed}
