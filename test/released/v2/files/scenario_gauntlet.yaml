version: 1
description: Through a pen of boxes to a bucket. Without a goal, the robot finds the bucket by its shape.
world: gauntlet
rule: gauntlet
time_limit: 180
options: {mode: navigation_function}  # or potential_field
rviz: gauntlet
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  line_extractor: {}
  bucket_seeker:
    parameters: {goal: $goal}
  driver:
    parameters: {mode: $mode, stand_off: 0.165}  # the bucket's radius, and a gap
