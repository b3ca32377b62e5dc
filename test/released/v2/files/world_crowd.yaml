# The hall, with six people who do not give way: four cross the robot's way, one comes head on, one strolls.
version: 1
extends: hall
robot: {model: jackal_rectangle, pose: [2.0, 4.6, 0.0]}
walkers:
  - {route: [[3.9, 0.8], [4.1, 8.4]], speed: 1.0, seen_as: legs}
  - {route: [[6.2, 8.4], [5.9, 1.2]], speed: 0.8}
  - {route: [[8.0, 0.6], [7.6, 8.4]], speed: 0.7, seen_as: legs}
  - {route: [[10.4, 7.8], [10.6, 0.6]], speed: 1.2}
  - {route: [[11.4, 4.7], [3.0, 4.5]], speed: 0.7, seen_as: legs}
  - {route: [[5.6, 2.2], [8.6, 2.2], [8.6, 4.0], [5.6, 4.0]], speed: 0.5}
