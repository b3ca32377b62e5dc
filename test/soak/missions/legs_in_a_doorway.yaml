version: 1
description: The lidar sees two shins, with room beside them that the person's body fills.
robot: neato
start: [1, 1.5, 0]
goals: [{at: [3, 1.5, 0]}]
floor: [[[0, 0], [2, 0], [2, 1], [2.1, 1], [2.1, 0], [4, 0], [4, 3], [2.1, 3], [2.1, 2], [2, 2], [2, 3], [0, 3]]]
people: [{track: [[0, 2.05, 1.56], [10, 2.05, 1.56]], seen_as: legs}]
