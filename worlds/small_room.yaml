# A room for a Khepera, with a box between the start and the far corner.
version: 1
robot: {model: khepera4, pose: [0.25, 0.22, -1.2]}
height: 0.1
walls: [[[0, 0], [1.1, 0], [1.3, 0.2], [1.3, 1.0], [0.35, 1.0], [0.35, 0.8], [0, 0.8], [0, 0]]]
polygons:
  - [[0.6, 0.33], [0.95, 0.33], [0.95, 0.65], [0.6, 0.65]]
