# A TurtleBot3 Waffle with the LDS-01 lidar. Its axle is near the front, so its tail swings out in a turn.
version: 1
base:
  footprint: [[0.077, 0.153], [-0.204, 0.153], [-0.204, -0.153], [0.077, -0.153]]
  body_height: 0.11
  wheel_radius: 0.033
  wheel_separation: 0.287
  max_speed: 0.26
  max_turn_rate: 1.82
  max_acceleration: 1.0
  command_timeout: 0.25
  encoder_step: 0.001534  # 4096 counts a turn
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.002
sensors:
  lidar:
    type: lidar
    topic: scan
    frame: base_scan
    pose: [-0.064, 0.0, 0.0]
    height: 0.132
    rate: 5
    beams: 360
    range_min: 0.12
    range_max: 3.5
    noise: 0.01
    dropouts: 0.01
