# A Neato vacuum cleaner. The nodes' own defaults are made for its size.
version: 1
base:
  robot_radius: 0.17
  body_height: 0.08
  wheel_radius: 0.038
  wheel_separation: 0.241
  max_speed: 0.3
  max_turn_rate: 2.0
  max_acceleration: 0.8
  command_timeout: 0.25
  encoder_step: 0.0263  # 1 mm of travel
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.002
sensors:
  lidar:
    type: lidar
    topic: scan
    frame: laser
    pose: [-0.084, 0.0, 3.141592653589793]
    height: 0.09
    rate: 5
    beams: 360
    range_min: 0.05
    range_max: 5.0
    noise: 0.01
    dropouts: 0.01
