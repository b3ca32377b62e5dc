version: 1
description: Start with no idea where the robot is, and find it on the map.
world: flat
rule: localization
time_limit: 300
with_world: {map: flat}
needs: [map]
options:
  sensors: ""    # empty: the lidar. Otherwise range sensors by name or type, one reading at a time.
  distance: 5.0  # m to drive once it is found
rviz: localization
nodes:
  odometry: {}   # it is not told the start either
  map_server:
    parameters: {yaml_filename: $map}
  localizer:
    parameters: {seed: $seed, sensors: $sensors}
  avoid:
    parameters: {seed: $seed}
