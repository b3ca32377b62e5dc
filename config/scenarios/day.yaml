version: 1
description: Leave the dock, map an unknown flat, cover each room with a recharge on the way, and dock again.
world: docked_flat
rule: day
time_limit: 3600
options:
  margin: 0.05  # m between the body and anything
rviz: mapping
nodes:
  odometry:
    parameters: {initial_pose: $start}
  mapper:
    parameters: {slam: true, resolution: 0.025}  # as `robolab navigate --site` maps
  navigator:
    parameters: {allow_unknown: true}
  coverage_planner:
    parameters: {autostart: false, follow_map: false, margin: $margin}
    remap: {goal_status: controller/goal_status, state: coverage_state}
  driver:
    parameters: {follow_goals: false}
    remap: {goal_status: controller/goal_status, cancel: controller/cancel}
  site:
    parameters: {folder: $out/site, overwrite: true, mapping: true}
  housekeeper:
    parameters: {rooms: $rooms}
