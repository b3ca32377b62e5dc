image: coverage.covered.png
mode: trinary
resolution: 0.01
origin: [-0.02, -0.02, 0.0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
