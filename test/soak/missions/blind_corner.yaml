version: 1
description: Someone steps out of a side passage at 1.6 m/s, and stands.
robot: jackal
start: [2, 0, 0]
goals: [{at: [9.5, 0, 0]}]
floor: [[[0, -0.75], [7, -0.75], [7, -4], [8.2, -4], [8.2, -0.75], [11, -0.75], [11, 0.75], [0, 0.75]]]
people:
  - track: [[0, 7.3, -1.6], [1, 7.3, 0], [3, 7.3, 0], [4.5, 7.3, -2.4]]
    cue: {at: [5.4, 0], within: 0.6}
    waits: true
