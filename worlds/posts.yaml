# A red post goes round a block. The other posts are there to mislead.
version: 1
robot: {model: epuck, pose: [0.2, 0.2, 3.0]}
walls:
  - [[0.0, 0.0], [2.0, 0.0], [2.0, 1.6], [0.0, 1.6], [0.0, 0.0]]
polygons:
  - [[1.0, 0.75], [1.2, 0.75], [1.2, 0.9], [1.0, 0.9]]
height: 0.1
beacons:
  - {at: [1.0, 0.35], colour: red, radius: 0.03, speed: 0.04,
     route: [[1.45, 0.4], [1.7, 0.8], [1.45, 1.25], [0.8, 1.3], [0.5, 0.85], [0.65, 0.45]]}
  - {at: [0.15, 1.4], colour: green, radius: 0.03}
  - {at: [1.85, 0.15], colour: orange, radius: 0.03}
  - {at: [1.85, 1.45], colour: pink, radius: 0.03}
