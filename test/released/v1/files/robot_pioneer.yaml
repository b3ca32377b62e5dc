# A Pioneer 3-DX with a SICK LMS laser, a panning camera and a gripper.
version: 1
base:
  robot_radius: 0.27
  body_height: 0.24
  wheel_radius: 0.0975
  wheel_separation: 0.33
  max_speed: 0.6
  max_turn_rate: 1.5
  max_acceleration: 0.8
  command_timeout: 0.25
  encoder_step: 0.001
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.002
sensors:
  lidar:
    type: lidar
    topic: scan
    frame: laser
    pose: [0.1, 0.0, 0.0]
    height: 0.28
    rate: 10
    beams: 361
    field_of_view: 3.141592653589793
    range_min: 0.05
    range_max: 8.0
    noise: 0.01
    dropouts: 0.005
  camera:
    type: camera
    height: 0.45
    columns: 160
    rows: 120
    field_of_view: 0.85
    noise: 0.02
    pan_limit: 1.75
    pan_speed: 1.5
  gripper:
    type: gripper
    pose: [0.34, 0.0, 0.0]
    height: 0.1
    slips: 0.15
parameters:
  driver: {cell_size: 0.07, window: 4.0, safety_margin: 0.04, comfort_margin: 0.2, goal_tolerance: 0.05}
