# A room for an e-puck, in which no two corners look alike.
version: 1
robot: {model: epuck, pose: [0.25, 0.25, 0.4]}
height: 0.1
walls: [[[0, 0], [0.9, 0], [1.1, 0.2], [1.1, 0.8], [0.3, 0.8], [0.3, 0.6], [0, 0.6], [0, 0]]]
polygons:
  - [[0.55, 0.3], [0.75, 0.3], [0.75, 0.5], [0.55, 0.5]]
