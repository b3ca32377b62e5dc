# GCtronic's e-puck 2 as Webots models it, with ground sensors, a bumper, a compass and a GPS added.
version: 1
base:
  robot_radius: 0.037
  body_height: 0.05
  wheel_radius: 0.02
  wheel_separation: 0.052
  max_speed: 0.125
  max_turn_rate: 4.0
  max_acceleration: 1.0
  command_timeout: 0.25
  encoder_step: 0.00628
  wheel_error: 0.002
  separation_error: 0.005
  wheel_slip: 0.001
sensors:
  ps0: &infrared
    pose: [0.03, -0.01, -0.3002]
    type: infrared
    height: 0.033
    rate: 20
    field_of_view: 0.3
    range_max: 0.066
    table: [[0, 4095, 0.002], [0.005, 2133.33, 0.003], [0.01, 1465.73, 0.007], [0.015, 601.46, 0.0406],
            [0.02, 383.84, 0.01472], [0.03, 234.93, 0.0241], [0.04, 158.03, 0.0287],
            [0.05, 120, 0.04225], [0.06, 104.09, 0.03065], [0.07, 67.19, 0.04897]]
  ps1: {<<: *infrared, pose: [0.022, -0.025, -0.8011]}
  ps2: {<<: *infrared, pose: [0, -0.031, -1.5708]}
  ps3: {<<: *infrared, pose: [-0.03, -0.015, -2.6442]}
  ps4: {<<: *infrared, pose: [-0.03, 0.015, 2.6389]}
  ps5: {<<: *infrared, pose: [0, 0.031, 1.5708]}
  ps6: {<<: *infrared, pose: [0.022, 0.025, 0.7994]}
  ps7: {<<: *infrared, pose: [0.03, 0.01, 0.2985]}
  tof:
    type: infrared
    pose: [0.034, -0.0018, 0]
    height: 0.033
    field_of_view: 0.03
    rays: 1
    range_max: 1.95
    table: [[0, 19.8, 0.126], [0.05, 58.5, 0.032], [0.1, 111, 0.019], [0.2, 218.9, 0.009],
            [0.5, 531.9, 0.007], [1, 1052, 0.01], [1.7, 1780.5, 0.013], [2, 2000, 0]]
  ls0: &light
    pose: [0.03, -0.01, -0.3002]
    type: light
    height: 0.033
  ls1: {<<: *light, pose: [0.022, -0.025, -0.8011]}
  ls2: {<<: *light, pose: [0, -0.031, -1.5708]}
  ls3: {<<: *light, pose: [-0.03, -0.015, -2.6442]}
  ls4: {<<: *light, pose: [-0.03, 0.015, 2.6389]}
  ls5: {<<: *light, pose: [0, 0.031, 1.5708]}
  ls6: {<<: *light, pose: [0.022, 0.025, 0.7994]}
  ls7: {<<: *light, pose: [0.03, 0.01, 0.2985]}
  gs0: &ground
    pose: [0.03, 0.01, 0]
    type: ground
    height: 0.00325
    rate: 20
    table: [[0, 1000, 0.002], [0.016, 300, 0.004]]
  gs1: {<<: *ground, pose: [0.03, 0, 0]}
  gs2: {<<: *ground, pose: [0.03, -0.01, 0]}
  camera: {type: camera, pose: [0.03, 0, 0], height: 0.028, columns: 52, rows: 39, field_of_view: 0.84}
  bumper: {type: bumper, rate: 20}
  imu: {type: accelerometer, rate: 20}
  compass: {type: compass}
  gps: {type: gps}
parameters:
  odometry: {wheel_noise: 0.003, position_deviation: 0.01}
  mapper: {resolution: 0.01, range_error: 0.01, hit_log_odds: 6, miss_log_odds: 0.4, max_log_odds: 300}
  planner: {safety_margin: 0.02}
  localizer: {alpha1: 0.005, alpha2: 0.03, alpha3: 0.01, alpha4: 0.00003, slip_share: 0, min_particles: 1000,
              range_tolerance: 0.06}
  driver: {cell_size: 0.012, window: 1.5, safety_margin: 0.005, comfort_margin: 0.02, path_tolerance: 0.007,
           goal_tolerance: 0.008, goal_slack: 0.035}
