version: 1
description: Follow a line on the floor for a full lap.
world: circuit
rule: line_follow
time_limit: 300
options: {line: dark}
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  line_follow:
    parameters: {line: $line}
