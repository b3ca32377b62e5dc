# Written by robolab calibrate.
#                 recorded  estimate      +-  (one standard deviation)
# distance_scale    1.0000    1.0090  0.0007
# turn_scale        1.0000    0.9909  0.0027
# turn_per_metre    0.0000    0.0010  0.0039  rad/m
# mount_x            -84.0     -82.9     0.6  mm
# mount_y              0.0      -0.6     0.4  mm
# mount_yaw        -180.00   -179.97    0.02  deg
# clock_offset         0.0      -3.3     2.0  ms
# sweep_time         199.4     199.5     0.6  ms
# Odometry's mean error over 278 pairs of scans: 4.8 mm and 0.76 deg; calibrated, 4.1 mm and 0.76 deg.
version: 1
base: {robot_radius: 0.17, body_height: 0.08, wheel_radius: 0.038, wheel_separation: 0.241, max_speed: 0.3, max_turn_rate: 2.0,
  max_acceleration: 0.8, command_timeout: 0.25, encoder_step: 0.0263, wheel_error: 0.002, separation_error: 0.005,
  wheel_slip: 0.002}
sensors:
  lidar:
    type: lidar
    topic: scan
    frame: laser
    pose: [-0.08289, -0.00063, -3.14106]
    height: 0.09
    rate: 5
    beams: 360
    range_min: 0.05
    range_max: 5.0
    noise: 0.01
    dropouts: 0.01
parameters:
  odometry: {distance_scale: 1.00904, turn_scale: 0.99086, turn_per_metre: 0.00097}
  localizer: {deskew: given, clock_offset: -0.0033, sweep_time: 0.1995}
  mapper: {deskew: given, clock_offset: -0.0033, sweep_time: 0.1995}
  driver: {deskew: given, clock_offset: -0.0033, sweep_time: 0.1995}
  virtual_walls: {deskew: given, clock_offset: -0.0033, sweep_time: 0.1995}
  line_extractor: {deskew: given, clock_offset: -0.0033, sweep_time: 0.1995}
  obstacle_tracker: {deskew: given, clock_offset: -0.0033, sweep_time: 0.1995}
