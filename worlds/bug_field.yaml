# Three obstacles between a small robot and its goal at (2.3, 0.8). The middle one is a trap.
version: 1
robot: {model: epuck, pose: [0.15, 0.7, 0.0]}
walls:
  - [[0.0, 0.0], [2.5, 0.0], [2.5, 1.5], [0.0, 1.5], [0.0, 0.0]]
polygons:
  - [[0.38, 0.62], [0.6, 0.52], [0.68, 0.84], [0.46, 0.92]]
  - [[1.02, 0.42], [1.45, 0.42], [1.45, 1.1], [1.02, 1.1], [1.02, 1.02], [1.37, 1.02], [1.37, 0.5], [1.02, 0.5]]
circles:
  - [1.92, 0.82, 0.13]
