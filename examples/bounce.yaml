version: 1
description: Bounce about in clutter.
world: clutter
rule: roam
time_limit: 30
nodes:
  odometry:
    parameters: {initial_pose: $start}
  bounce:
    executable: bounce.py
