version: 1
description: Follow a wall for a full lap, on the right hand or the left.
world: alcoves
rule: wall_follow
time_limit: 600
options: {hand: right}
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  wall_follow:
    parameters: {hand: $hand}
