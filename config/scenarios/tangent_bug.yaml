version: 1
description: Reach a goal by Tangent Bug, or find that it is walled in.
world: bug_field
rule: bug
time_limit: 900
with_world: {goal: [2.3, 0.8]}
needs: [goal]
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
    remap: {position_fix: gps, compass_fix: compass/north_vector}
  tangent_bug:
    parameters: {goal: $goal}
