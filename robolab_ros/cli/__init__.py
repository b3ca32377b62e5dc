"""The `robolab` command."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.cli.app import main
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["main"]
