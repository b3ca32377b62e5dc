version: 1
description: A cover that reads like open space hides a box. It must say so, and wait.
robot: neato
start: [1, 1.5, 0]
goals: [{at: [3, 1.5, 0]}]
floor: [[[0, 0], [4, 0], [4, 2.5], [3.5, 2.5], [3.5, 3], [0, 3]]]
objects: [{corners: [[1.8, 1.3], [2.4, 1.3], [2.4, 2.1], [1.8, 2.1]]}]
faults: [{type: covered_lidar, start: 0, end: 9, bearing: 0, width: 1.0, reading: inf}]
