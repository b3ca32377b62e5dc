version: 1
description: Reach a light by klinotaxis or tropotaxis, or spiral in on it by menotaxis.
world: lamp
rule: homing
time_limit: 300
options: {taxis: tropotaxis, bearing: 1.3}
nodes:
  odometry:
    parameters: {initial_pose: $start, publish_correction: true}
  homing:
    parameters: {taxis: $taxis, bearing: $bearing, seed: $seed}
