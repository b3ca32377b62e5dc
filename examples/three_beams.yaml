version: 1
description: The plain particle filter finds the robot, from only three beams of each scan.
world: flat
rule: localization
time_limit: 120
with_world: {map: flat}
needs: [map]
options: {distance: 2.0}  # m to drive once it is found
nodes:
  odometry: {}
  map_server:
    parameters: {yaml_filename: $map}
  localizer:
    parameters: {method: textbook, max_beams: 3, max_particles: 20000, seed: $seed}
  avoid:
    parameters: {seed: $seed}
