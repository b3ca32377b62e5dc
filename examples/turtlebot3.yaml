# A TurtleBot3 Burger, approximate; check them against your robot. A real one gives its lidar's place by TF, and its limits in each scan.
version: 1
base:
  robot_radius: 0.11
  body_height: 0.19
  wheel_radius: 0.033
  wheel_separation: 0.16
  max_speed: 0.22
  max_turn_rate: 2.0
  max_acceleration: 0.8
  command_timeout: 0.5
sensors:
  lidar: {type: lidar, topic: scan, frame: base_scan, pose: [-0.032, 0.0, 0.0], height: 0.18, rate: 5,
          beams: 360, range_min: 0.12, range_max: 3.5, noise: 0.015}
