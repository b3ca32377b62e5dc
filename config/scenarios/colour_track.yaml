version: 1
description: Find a moving, coloured post with the camera, and follow it.
world: posts
rule: colour_track
time_limit: 400
options: {colour: red}
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  colour_track:
    parameters: {colour: $colour, seed: $seed}
