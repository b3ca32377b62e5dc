version: 1
description: Visit every room, by finding doorways and heading for the centre of each open area.
world: rooms
rule: doorways
time_limit: 900
rviz: gauntlet
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  line_extractor: {}
  doorways: {}
  driver: {}
