version: 1
description: The wheels spin on a foot of 4 cm. It must say so, back out and go round.
robot: neato
start: [1, 1.5, 0]
goals: [{at: [2.8, 1.5, 0]}]
floor: [[[0, 0], [4, 0], [4, 2.5], [3.5, 2.5], [3.5, 3], [0, 3]]]
objects: [{corners: [[1.7, 1.4], [1.9, 1.4], [1.9, 1.6], [1.7, 1.6]], top: 0.04}]
