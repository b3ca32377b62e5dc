"""A line fitter of your own: iterative end-point fit, which splits a run at its farthest point.

robolab run gauntlet_potential_field --set line_extractor.line_fitter=examples/split_lines.py:SplitLines
"""

import numpy as np

TOLERANCE = 0.04  # m that a point may lie off its line
MAX_GAP = 0.2  # m between neighbours on one wall


class SplitLines:
    def fit(self, points):
        """From the returns (n, 2), in order round the sensor, to rows of x1, y1, x2, y2."""
        gaps = np.flatnonzero(np.hypot(*np.diff(points, axis=0).T) > MAX_GAP) + 1
        return [segment for run in np.split(points, gaps) for segment in self.split(run)]

    def split(self, run):
        if len(run) < 4:
            return []
        (dx, dy), (x, y) = run[-1] - run[0], (run - run[0]).T
        offsets = np.abs(x * dy - y * dx) / max(np.hypot(dx, dy), 1e-9)
        farthest = offsets.argmax()
        if offsets[farthest] < TOLERANCE:
            return [[*run[0], *run[-1]]]
        return self.split(run[: farthest + 1]) + self.split(run[farthest:])
