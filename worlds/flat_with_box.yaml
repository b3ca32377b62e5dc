# The flat, with a box on the living room floor that its map does not show.
version: 1
extends: flat
polygons:
  - [[3.3, 2.75], [3.7, 2.75], [3.7, 3.1], [3.3, 3.1]]
