version: 1
description: Drive round a route by counting the wheels' turns alone.
world: clutter
rule: waypoints
time_limit: 300
options:
  route: [0.9, 0.6, 1.35, 0.58, 1.35, 0.95, 0.68, 0.97]
  laps: 1
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  waypoints:
    parameters: {route: $route, laps: $laps}
