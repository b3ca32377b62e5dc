version: 1
description: Climb to the top of a hill by the accelerometer, and stop while tipped or flipped.
world: hill
rule: hill_climb
time_limit: 300
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  hill_climb:
    parameters: {seed: $seed}
