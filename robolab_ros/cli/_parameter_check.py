"""`robolab doctor --params-file`."""

import tempfile
from pathlib import Path

from robolab_ros.cli._options import need_ros


def check_parameters(params_file: str, namespace: str, robot: str | None) -> None:
    """Print what `robolab navigate --sim none` would take. A file that it would refuse is an InputError."""
    need_ros("reading a Nav2 parameter file")
    from robolab_ros.bringup.navigation import Navigation, describe_navigation
    from robolab_ros.bringup.runner import check_stack

    # Any map will do: the file's own is usually replaced at launch.
    wanted = Navigation("flat", params_file, robot, sim="none", namespace=namespace)
    with tempfile.TemporaryDirectory(prefix="robolab-") as folder:
        stack, summary = describe_navigation(wanted, Path(folder))
        check_stack(stack)
    print(summary)
