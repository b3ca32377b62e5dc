version: 1
description: A box under the lidar's plane drops out of the camera's view. False pixels must not stop the robot.
robot:
  base: {robot_radius: 0.2, max_speed: 0.6, max_acceleration: 1.5}
  sensors:
    lidar: {type: lidar, topic: scan, height: 0.35, rate: 5}
    depth: {type: depth_camera, height: 0.3, rate: 5, false_pixels: 0.0003}
settings: {driver.min_obstacle_height: 0.06, driver.max_obstacle_height: 2.0}
start: [0.6, 1.5, 0]
goals: [{at: [3.2, 1.5, 0]}]
floor: [[[0, 0], [4, 0], [4, 2.5], [3.5, 2.5], [3.5, 3], [0, 3]]]
objects: [{corners: [[2, 1.3], [2.3, 1.3], [2.3, 1.7], [2, 1.7]], top: 0.15}]
