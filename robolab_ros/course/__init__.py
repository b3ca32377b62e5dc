"""Exercises that a teacher can hand out and grade. None of this needs ROS."""

from typing import TYPE_CHECKING

from robolab_ros._exports import import_on_use

if TYPE_CHECKING:
    from robolab_ros.course.checking import check
    from robolab_ros.course.grading import Limits, grade
    from robolab_ros.course.handouts import notebook, script
    from robolab_ros.course.marks import Marks
else:
    __getattr__ = import_on_use(__name__)

__all__ = ["Limits", "Marks", "check", "grade", "notebook", "script"]
