# A long cart, 0.9 m by 0.5 m. It passes doors and corridors in which it cannot turn round.
version: 1
base:
  footprint: [[0.6, 0.25], [-0.3, 0.25], [-0.3, -0.25], [0.6, -0.25]]
  body_height: 0.25
  wheel_radius: 0.08
  wheel_separation: 0.42
  max_speed: 0.6
  max_turn_rate: 1.2
  max_acceleration: 1.0
  command_timeout: 0.25
  encoder_step: 0.002
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.002
sensors:
  lidar:
    type: lidar
    topic: scan
    frame: laser
    pose: [0.15, 0.0, 0.0]
    height: 0.3
    rate: 10
    beams: 720
    range_min: 0.1
    range_max: 10.0
    noise: 0.01
    dropouts: 0.01
