# One unbroken wall for a small robot, with square, sharp and blunt corners of both kinds.
version: 1
robot: {model: epuck, pose: [0.3, 0.3, -1.2]}
walls:
  - [[0.0, 0.0], [0.7, 0.0], [0.7, 0.4], [0.78, 0.4], [0.78, 0.0], [1.3, 0.0], [1.6, 0.3], [1.6, 0.7],
     [1.2, 0.7], [1.45, 1.2], [0.8, 1.2], [0.55, 0.85], [0.4, 1.2], [0.0, 1.2], [0.0, 0.0]]
