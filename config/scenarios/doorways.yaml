version: 1
description: Visit every room, by finding doorways and heading for the centre of each open area.
world: rooms
rule: doorways
time_limit: 900
rviz: gauntlet
nodes:
  odometry:
    parameters: {initial_pose: $start}
  mapper:
    parameters: {slam: true}
  line_extractor: {}
  doorways:
    parameters: {odom_frame: map}  # by drifting odometry, a door that it has used looks like a new one
  driver: {}
