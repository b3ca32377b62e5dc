"""Values on a grid, as an image in the map frame."""

from typing import Any

from matplotlib.image import AxesImage
from matplotlib.transforms import Affine2D

from robolab_ros.core.grid import Grid


def draw_grid(axes: Any, grid: Grid, values: Any, colours: Any, low: float, high: float, **style: Any) -> Any:
    """Show one value for each cell of a grid, wherever its origin puts it. Masked cells stay clear."""
    rows, columns = grid.cells.shape
    placed = Affine2D().scale(grid.resolution).rotate(grid.origin.yaw).translate(grid.origin.x, grid.origin.y)
    image = AxesImage(
        axes, cmap=colours, origin="lower", extent=(0, columns, 0, rows), interpolation="nearest"
    )
    image.set(data=values, clim=(low, high), transform=placed + axes.transData, clip_path=axes.patch, **style)
    return axes.add_image(image)
