# A hill with a shoulder. On the way up, a hand first tips the robot and later turns it on its back.
version: 1
robot: {model: epuck, pose: [0.25, 0.3, 2.6]}
walls:
  - [[0.0, 0.0], [2.0, 0.0], [2.0, 1.6], [0.0, 1.6], [0.0, 0.0]]
hills:
  - {at: [1.35, 1.05], height: 0.14, width: 0.35}
  - {at: [0.7, 1.0], height: 0.05, width: 0.35}
tips:
  - {start: 4, end: 6, roll: 0.9}
  - {start: 9, end: 11, roll: 3.14}
