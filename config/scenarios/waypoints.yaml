version: 1
description: Drive round a route by spinning to face each place and going straight to it.
world: clutter
rule: waypoints
time_limit: 300
options:
  route: [0.9, 0.6, 1.35, 0.58, 1.35, 0.95, 0.68, 0.97, 0.6, 1.3, 0.14, 1.3, 0.14, 0.75, 0.75, 0.75]
  laps: 1
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
    remap: {position_fix: gps, compass_fix: compass/north_vector}
  waypoints:
    parameters: {route: $route, laps: $laps}
