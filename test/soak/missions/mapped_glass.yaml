version: 1
description: The same beside a glass case, which the map shows and the lidar does not.
robot: pioneer
start: [1, 0.75, 0]
goals: [{at: [5.5, 0.75, 0]}]
floor: [[[0, 0], [6.5, 0], [6.5, 3], [6, 3], [6, 4], [0, 4]]]
objects: [{corners: [[3, 0.1], [3.6, 0.1], [3.6, 1.3], [3, 1.3]]}]
mapped_objects: [{corners: [[2.3, 1.5], [4.3, 1.5], [4.3, 2.4], [2.3, 2.4]], surface: glass}]
