# K-Team's Khepera IV as Webots models it, with a bumper, a compass and a GPS added.
version: 1
base:
  robot_radius: 0.07
  body_height: 0.058
  wheel_radius: 0.021
  wheel_separation: 0.1054
  max_speed: 1.0
  max_turn_rate: 4.0
  max_acceleration: 2.7
  command_timeout: 0.25
  encoder_step: 0.00204
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.001
sensors:
  front infrared sensor: &infrared
    pose: [0.07, 0, 0]
    type: infrared
    height: 0.014
    rate: 20
    field_of_view: 0.3
    range_max: 0.18
    table: [[0, 1023, 0], [0.01, 1010, 0.005], [0.02, 1000, 0.01], [0.03, 990, 0.015],
            [0.04, 800, 0.02], [0.05, 500, 0.025], [0.06, 400, 0.03], [0.07, 350, 0.035],
            [0.08, 280, 0.04], [0.09, 250, 0.055], [0.1, 220, 0.05], [0.15, 180, 0.075],
            [0.2, 120, 0.1]]
  front left infrared sensor: {<<: *infrared, pose: [0.0495, 0.0495, 0.7854]}
  left infrared sensor: {<<: *infrared, pose: [0, 0.07, 1.5708]}
  rear left infrared sensor: {<<: *infrared, pose: [-0.0495, 0.0495, 2.3562]}
  rear infrared sensor: {<<: *infrared, pose: [-0.07, 0, 3.1416]}
  rear right infrared sensor: {<<: *infrared, pose: [-0.0495, -0.0495, -2.3562]}
  right infrared sensor: {<<: *infrared, pose: [0, -0.07, -1.5708]}
  front right infrared sensor: {<<: *infrared, pose: [0.0495, -0.0495, -0.7854]}
  left ultrasonic sensor: &sonar
    pose: [0, 0.07, 1.5708]
    type: sonar
    height: 0.045
    field_of_view: 0.4
    rays: 9
    range_min: 0.25
    range_max: 1.98
    table: [[0.25, 0.25, 0.08], [2, 2, 0.01]]
  front left ultrasonic sensor: {<<: *sonar, pose: [0.05, 0.05, 0.7854]}
  front ultrasonic sensor: {<<: *sonar, pose: [0.07, 0, 0]}
  front right ultrasonic sensor: {<<: *sonar, pose: [0.05, -0.05, -0.7854]}
  right ultrasonic sensor: {<<: *sonar, pose: [0, -0.07, -1.5708]}
  ground left infrared sensor: &ground
    pose: [0.02, 0.0585, 0]
    type: ground
    height: 0.004
    rate: 20
    table: [[0, 964, 0.01], [0.015, 424, 0.01], [0.2, 29, 0.01]]
  ground front left infrared sensor: {<<: *ground, pose: [0.062, 0.01, 0]}
  ground front right infrared sensor: {<<: *ground, pose: [0.062, -0.01, 0]}
  ground right infrared sensor: {<<: *ground, pose: [0.02, -0.0585, 0]}
  camera: {type: camera, pose: [0.065, 0, 0], height: 0.03, rate: 5, columns: 752, rows: 480, field_of_view: 2.287}
  bumper: {type: bumper, rate: 20}
  imu: {type: accelerometer, rate: 20}
  compass: {type: compass}
  gps: {type: gps}
parameters:
  odometry: {wheel_noise: 0.003, position_deviation: 0.01}
  mapper: {resolution: 0.02, range_error: 0.01, hit_log_odds: 6, miss_log_odds: 0.4, max_log_odds: 300}
  planner: {safety_margin: 0.04}
  localizer: {alpha1: 0.005, alpha2: 0.03, alpha3: 0.01, alpha4: 0.0001, slip_share: 0}
  driver: {cell_size: 0.024, window: 3, safety_margin: 0.01, comfort_margin: 0.04, path_tolerance: 0.014,
           goal_tolerance: 0.016, goal_slack: 0.07}
  # Its front beams are 45 degrees apart, and a box's corner fits between them.
  avoid: &weaving {weave: 0.3}
  wall_follow: *weaving
  bug1: *weaving
  bug2: *weaving
  tangent_bug: *weaving
  colour_track: *weaving
  hill_climb: *weaving
  scout: *weaving
