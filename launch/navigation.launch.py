"""In the place of Nav2's bringup_launch.py."""

import sys

from launch.actions import ExecuteProcess, OpaqueFunction

from launch import LaunchDescription
from robolab_ros.bringup.launching import declare
from robolab_ros.bringup.navigation_arguments import ARGUMENTS, navigate_options
from robolab_ros.core.errors import JobFailed


def on_exit(event, context):
    if event.returncode and not context.is_shutdown:
        raise JobFailed(f"navigation ended with status {event.returncode}")


def start(context):
    command = [
        sys.executable,
        "-m",
        "robolab_ros",
        "navigate",
        *navigate_options(context.launch_configurations),
    ]
    return [
        ExecuteProcess(cmd=command, name="navigation", output="screen", on_exit=on_exit, sigterm_timeout="30")
    ]


def generate_launch_description():
    return LaunchDescription([*declare(ARGUMENTS), OpaqueFunction(function=start)])
