version: 1
description: The Gauntlet as it is taught, by RANSAC, a logarithmic potential field and gradient descent.
world: gauntlet
rule: gauntlet_potential_field
time_limit: 400
with_world: {goal: [0.305, 1.829]}
options: {escape: virtual_obstacles}  # or none
rviz: lines
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  line_extractor:
    parameters: {method: textbook, min_radius: 0.09, max_radius: 0.18, seed: $seed}
  gradient_descent:
    parameters: {goal: $goal, escape: $escape}
