"""Every picture that is written to a file. Only this package uses Matplotlib."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.drawing.planning_stages import save_stages
    from robolab_ros.drawing.report import save_report
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["save_report", "save_stages"]
