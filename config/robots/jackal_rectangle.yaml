# The BARN benchmark's Jackal with its true outline, 0.508 m long and 0.430 m wide. jackal.yaml is a disc.
version: 1
base:
  footprint: [[0.254, 0.215], [-0.254, 0.215], [-0.254, -0.215], [0.254, -0.215]]
  body_height: 0.25
  wheel_radius: 0.098
  wheel_separation: 0.376
  max_speed: 2.0
  max_turn_rate: 2.0
  max_acceleration: 2.0
  command_timeout: 0.15
  encoder_step: 0.001
  wheel_error: 0.001
  separation_error: 0.005
  wheel_slip: 0.002
sensors:
  lidar:
    type: lidar
    topic: scan
    frame: laser
    height: 0.3
    rate: 20
    beams: 720
    field_of_view: 4.71238898
    range_min: 0.1
    range_max: 10.0
    noise: 0.01
    dropouts: 0.01
parameters:
  driver: {cell_size: 0.06, comfort_margin: 0.3, path_tolerance: 0.08, goal_tolerance: 0.05}
