version: 1
description: Drive one route, and compare plain odometry with each way of correcting it.
world: beacon_yard
rule: positioning
time_limit: 600
options:
  route: [1.12, 0.43, 1.03, 0.85, 0.53, 0.77, 0.46, 0.35]
  laps: 3
  red: [0.15, 0.15]
  green: [1.45, 0.15]
  blue: [0.8, 1.25]
  beacon_radius: 0.08
  cell_size: 0.1
nodes:
  # This one steers. The others follow the same wheels, each with fixes of its own, and publish no TF.
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
    remap: {position_fix: gps, compass_fix: compass/north_vector, corrected_pose: gps_and_compass/pose}
  survey:
    parameters: {route: $route, laps: $laps}

  gps_odometry:
    executable: odometry
    parameters: &passenger {initial_pose: $start, publish_tf: false, learn_drift: true}
    remap: {position_fix: gps, corrected_pose: gps_only/pose, odom: gps_only/odom}
  compass_odometry:
    executable: odometry
    parameters: *passenger
    remap: {compass_fix: compass/north_vector, corrected_pose: compass_only/pose, odom: compass_only/odom}

  triangulation:
    executable: beacons
    parameters: {red: $red, green: $green, blue: $blue, between_fixes: true}
    remap: {pose_fix: triangulation/fix}
  triangulation_odometry:
    executable: odometry
    parameters: *passenger
    remap: {pose_fix: triangulation/fix, corrected_pose: triangulation/pose, odom: triangulation/odom}

  trilateration:
    executable: beacons
    parameters: {red: $red, green: $green, blue: $blue, beacon_radius: $beacon_radius, method: trilateration,
                 with_heading: true, between_fixes: true}
    remap: {pose_fix: trilateration/fix}
  trilateration_odometry:
    executable: odometry
    parameters: *passenger
    remap: {pose_fix: trilateration/fix, corrected_pose: trilateration/pose, odom: trilateration/odom}

  # The outer ground sensors meet a border that runs beside the route sooner than the middle one.
  floor_grid_left:
    executable: floor_grid
    parameters: {cell_size: $cell_size, sensor: gs0}
    remap: {pose_fix: floor_grid/fix, corrected_pose: floor_grid/pose, cell_pose: floor_grid/left_cell}
  floor_grid_right:
    executable: floor_grid
    parameters: {cell_size: $cell_size, sensor: gs2}
    remap: {pose_fix: floor_grid/fix, corrected_pose: floor_grid/pose, cell_pose: floor_grid/right_cell}
  floor_grid:
    parameters: {cell_size: $cell_size}
    remap: {pose_fix: floor_grid/fix, corrected_pose: floor_grid/pose}
  floor_grid_odometry:
    executable: odometry
    parameters: *passenger
    remap: {pose_fix: floor_grid/fix, corrected_pose: floor_grid/pose, odom: floor_grid/odom}
