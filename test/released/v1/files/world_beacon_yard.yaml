# A floor of nine greys, with a red, a green and a blue post round it.
version: 1
robot: {model: epuck, pose: [0.46, 0.35, 0.0]}
height: 0.1
walls: [[[0, 0], [1.6, 0], [1.6, 1.4], [0, 1.4], [0, 0]]]
floor: {grid: 0.1}
beacons:
  - {at: [0.15, 0.15], colour: red, radius: 0.08}
  - {at: [1.45, 0.15], colour: green, radius: 0.08}
  - {at: [0.8, 1.25], colour: blue, radius: 0.08}
