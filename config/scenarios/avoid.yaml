version: 1
description: Wander in clutter for ten minutes, and never touch, stick or dither.
world: clutter
rule: avoid
time_limit: 600
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  avoid:
    parameters: {seed: $seed}
