version: 1
description: The pause ends while the driver is being restarted. It must not come back paused.
robot: neato
start: [1, 1, 0]
goals: [{at: [1.8, 1, 0], pause: [1, 3]}]
floor: [[[0, 0], [4, 0], [4, 2.5], [3.5, 2.5], [3.5, 3], [0, 3]]]
faults: [{type: restart, start: 4, end: 6, node: driver}]
