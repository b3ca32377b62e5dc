version: 1
description: A pallet blocks the plan, and the short way round it leads through a painted stairwell.
robot: pioneer
start: [1, 0.75, 0]
goals: [{at: [5.5, 0.75, 0]}]
floor: [[[0, 0], [6.5, 0], [6.5, 3], [6, 3], [6, 4], [0, 4]]]
objects: [{corners: [[3, 0.1], [3.6, 0.1], [3.6, 1.3], [3, 1.3]]}]
painted: [[[2.3, 1.5], [4.3, 1.5], [4.3, 2.4], [2.3, 2.4]]]
