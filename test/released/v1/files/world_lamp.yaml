# A lamp hangs over a table. The robot starts with its back to it, and a low box is in the way.
version: 1
robot: {model: epuck, pose: [0.35, 0.35, -2.2]}
walls:
  - [[0.0, 0.0], [1.8, 0.0], [1.8, 1.8], [0.0, 1.8], [0.0, 0.0]]
polygons:
  - [[0.5, 0.62], [0.62, 0.5], [0.68, 0.56], [0.56, 0.68]]
height: 0.04
lights: [{at: [0.95, 0.95], height: 0.12}]
