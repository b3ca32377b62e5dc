# The flat with a dock, on which a Neato starts. Its battery is small, so that one day needs a recharge.
version: 1
extends: flat
robot: {pose: [1.2, 0.268, -1.5707963]}
dock: [1.2, 0.02, -1.5707963]
battery: {driving_time: 700, charging_time: 60}
rooms:
  living room: [[0, 0], [5, 0], [5, 4], [0, 4]]
  kitchen: [[2, 4], [5.5, 4], [5.5, 6.5], [2, 6.5]]
  study: [[5.5, 4], [9, 4], [9, 6.5], [5.5, 6.5]]
  bedroom: [[5, 0], [9, 0], [9, 2.75], [5, 2.75]]
  hall: [[5, 2.75], [9, 2.75], [9, 4], [5, 4]]
