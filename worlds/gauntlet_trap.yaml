# A Gauntlet with a local minimum: a U of boxes opens toward the robot, and the bucket is behind it.
version: 1
robot: {model: neato, pose: [0.0, 0.0, 1.571]}
walls:
  - [[-1.8, -0.5], [1.8, -0.5], [1.8, 3.0], [-1.8, 3.0], [-1.8, -0.5]]
polygons:
  - [[-0.6, 0.9], [-0.5, 0.9], [-0.5, 1.4], [0.5, 1.4], [0.5, 0.9], [0.6, 0.9], [0.6, 1.5], [-0.6, 1.5]]
circles:
  - [0.0, 2.3, 0.13]
