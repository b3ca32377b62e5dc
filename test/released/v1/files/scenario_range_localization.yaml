version: 1
description: The robot finds itself on a polygon map from one range sensor, gets lost, and finds itself again.
world: world_nook.yaml
rule: range_localization
time_limit: 240
with_world: {map: map_nook.yaml}
needs: [map]
options: {sensor: tof}
nodes:
  odometry: {}  # it starts at zero: the robot has no idea where it is
  map_server:
    parameters: {yaml_filename: $map}
  localizer:
    parameters: {sensors: $sensor, seed: $seed}
  avoid:
    parameters: {seed: $seed}
  misleader:
    parameters: {seed: $seed}
