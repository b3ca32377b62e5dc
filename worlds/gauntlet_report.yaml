# The pen of Goldwater and Kelley's report. The bucket and the boxes are where their code and their scan have
# them, and the walls where the scan shows them. No box stands in the straight way to the bucket.
version: 1
robot: {model: neato, pose: [0.0, 0.0, 1.571]}
walls:
  - [[-0.7, -0.3], [1.65, -0.3], [1.65, 2.55], [-0.7, 2.55], [-0.7, -0.3]]
polygons:
  - [[-0.41, 1.19], [-0.23, 1.37], [-0.41, 1.55], [-0.59, 1.37]]
  - [[0.485, 0.785], [0.735, 0.785], [0.735, 1.035], [0.485, 1.035]]
  - [[0.875, 1.88], [1.125, 1.88], [1.125, 2.13], [0.875, 2.13]]
circles:
  - [0.305, 1.829, 0.14]
