"""The picture that `robolab lines` draws."""

from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.patches import Circle

from robolab_ros.core.perception.lines import Shapes
from robolab_ros.core.scan import Beams
from robolab_ros.formats.output import whole_file


def save_picture(beams: Beams, shapes: Shapes, path: Path) -> None:
    figure = Figure(figsize=(7, 7), layout="constrained")
    axes = figure.subplots()
    axes.plot(0, 0, "k+", label="sensor")
    for x1, y1, x2, y2 in shapes.segments:
        axes.plot([x1, x2], [y1, y2], "|-", color="tab:blue", linewidth=2.5, alpha=0.7)
    for x, y, radius in shapes.circles:
        axes.add_patch(Circle((x, y), radius, fill=False, color="tab:orange", linewidth=2.5))
    if len(shapes.segments):  # stray far returns must not shrink the picture
        axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim())
    axes.plot(*beams.points.T, "k.", markersize=2, label="returns")
    title = f"segments: {len(shapes.segments)}, circles: {len(shapes.circles)}"
    axes.set(aspect="equal", xlabel="x (m)", ylabel="y (m)", title=title)
    axes.legend()
    with whole_file(path) as scratch:
        figure.savefig(scratch, dpi=100)
