# K-Team's Khepera III as Webots models it, with a bumper, an accelerometer, a compass and a GPS added.
version: 1
base:
  robot_radius: 0.0675
  body_height: 0.07
  wheel_radius: 0.0212
  wheel_separation: 0.0916
  max_speed: 0.4
  max_turn_rate: 4.0
  max_acceleration: 1.0
  command_timeout: 0.25
  encoder_step: 0.01428
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.001
sensors:
  ds0: &infrared
    pose: [-0.0404, 0.0496, 2.255]
    type: infrared
    height: 0.027
    rate: 20
    field_of_view: 0.03
    range_max: 0.12  # beyond it the noise is as large as the signal
    table: [[0, 3983, 0.0015], [0.0045, 3967, 0.001], [0.009, 3947, 0.0024], [0.0135, 3561, 0.0955],
            [0.018, 2645, 0.1913], [0.0225, 1945, 0.2228], [0.027, 1426, 0.2336],
            [0.0315, 1093, 0.2315], [0.036, 841, 0.2403], [0.0405, 653, 0.2669], [0.0495, 420, 0.2315],
            [0.0585, 284, 0.2059], [0.0675, 193, 0.1462], [0.0765, 138, 0.1477], [0.0855, 101, 0.1195],
            [0.0945, 78, 0.1478], [0.1035, 60, 0.2162], [0.153, 23, 0.5235], [0.252, 11, 0.8371],
            [0.351, 10, 0.9243], [0.4455, 7, 1]]
  ds1: {<<: *infrared, pose: [0.0148, 0.063, 1.3387]}
  ds2: {<<: *infrared, pose: [0.0488, 0.0454, 0.747]}
  ds3: {<<: *infrared, pose: [0.0656, 0.0155, 0.2321]}
  ds4: {<<: *infrared, pose: [0.0656, -0.0155, -0.2339]}
  ds5: {<<: *infrared, pose: [0.0488, -0.0454, -0.7487]}
  ds6: {<<: *infrared, pose: [0.0148, -0.063, -1.3404]}
  ds7: {<<: *infrared, pose: [-0.0404, -0.0496, -2.4574]}
  ds8: {<<: *infrared, pose: [-0.055, 0, 3.1416]}
  ds9: &ground
    pose: [0.06, -0.0099, 0]
    type: ground
    height: 0.015
    rate: 20
    table: [[0, 4000, 0], [0.0145, 4000, 0.01], [0.0223, 3816, 0.05], [0.0345, 1855, 0.1],
            [0.0516, 974, 0.2], [0.0774, 474, 0.2], [0.1145, 224, 0.2], [0.15, 170, 0.3], [0.3, 0, 0.3]]
  ds10: {<<: *ground, pose: [0.06, 0.0099, 0]}
  us0: &sonar
    pose: [0.0048, 0.0596, 1.5708]
    type: sonar
    height: 0.046
    field_of_view: 0.4
    rays: 9
    range_min: 0.2
    range_max: 2.4
    table: [[0, 1023, 0], [0.2, 1023, 0.05], [4, 0, 0.4]]
  us1: {<<: *sonar, pose: [0.0427, 0.0444, 0.8046]}
  us2: {<<: *sonar, pose: [0.0564, 0, 0]}
  us3: {<<: *sonar, pose: [0.0427, -0.0444, -0.8063]}
  us4: {<<: *sonar, pose: [0.0048, -0.0596, -1.5708]}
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
