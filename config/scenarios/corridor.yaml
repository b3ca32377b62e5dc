version: 1
description: Down the middle of a corridor, and out by the first exit on either side.
world: corridor
rule: corridor
time_limit: 180
rviz: gauntlet
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  line_extractor: {}
  corridor: {}
  driver: {}
