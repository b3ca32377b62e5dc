version: 1
description: Someone whom the camera has seen leaves the only door, and it is free again.
robot:
  base: {robot_radius: 0.2, max_speed: 0.6, max_acceleration: 1.5}
  sensors:
    lidar: {type: lidar, topic: scan, height: 0.35, rate: 5}
    depth: {type: depth_camera, height: 0.3, rate: 5}
settings: {driver.min_obstacle_height: 0.06, driver.max_obstacle_height: 2.0}
start: [0.6, 1.5, 0]
goals: [{at: [3, 1.5, 0]}]
floor: [[[0, 0], [2, 0], [2, 1], [2.1, 1], [2.1, 0], [4, 0], [4, 3], [2.1, 3], [2.1, 2], [2, 2], [2, 3], [0, 3]]]
people: [{track: [[0, 2.05, 1.5], [6, 2.05, 1.5]]}]
