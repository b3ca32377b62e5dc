version: 1
description: A foot of 4 cm takes a side of the only door. Its mark would shut the door, so it must try the other side.
robot: neato
start: [1.6, 1, 0]
goals: [{at: [3.3, 1, 0]}]
floor: [[[0, 0], [2.4, 0], [2.4, 0.5], [2.6, 0.5], [2.6, 0], [4, 0], [4, 2], [2.6, 2], [2.6, 1.5], [2.4, 1.5], [2.4, 2.5], [0, 2.5]]]
objects: [{corners: [[2.4, 0.5], [2.6, 0.5], [2.6, 0.88], [2.4, 0.88]], top: 0.04}]
