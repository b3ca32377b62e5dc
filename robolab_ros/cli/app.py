"""The `robolab` command. A subcommand's module is imported only when it runs, so that help is instant."""

import importlib
import logging
import sys

import typer

from robolab_ros.core.blas import limit_blas_threads
from robolab_ros.core.errors import InputError, JobFailed, suggest

# Each is the function, or the group of them, `command` in the module `robolab_ros.cli._<name>`.
_COMMANDS = {
    "run": "Run a scenario in the simulator, score it and draw it.",
    "navigate": "Stand in for Nav2: serve its actions until Ctrl-C.",
    "site": "Give a running robot jobs, and name places and rooms.",
    "soak": "Test the navigation stack on missions drawn from seeds.",
    "view": "Watch and steer a running graph in the browser.",
    "lines": "Extract segments and circles from recorded scans.",
    "map": "Build an occupancy map from a recording.",
    "localize": "Track a recording on a map.",
    "calibrate": "Calibrate the odometry and the lidar from a recording.",
    "plan": "Find shortest paths on a map.",
    "cover": "Plan a path that covers a map's floor.",
    "evaluate": "Score a trajectory against a reference.",
    "exercise": "Write an exercise to hand out, as a script and as a notebook.",
    "grade": "Score students' solutions of an exercise.",
    "export": "Write a world file for Webots or Gazebo.",
    "compile": "Compile every algorithm now, so that nodes start at once.",
    "doctor": "Say what is installed, what is missing and how to get it.",
}


class _OnceHandler(logging.StreamHandler):  # type: ignore[type-arg]
    """Several nodes of a run read the same file, and each would repeat its warning."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if (message := record.getMessage()) not in self._said:
            self._said.add(message)
            super().emit(record)


def main(arguments: list[str] | None = None) -> None:
    """Exit 0: done. 1: tried and failed. 2: bad input. 130: interrupted."""
    arguments = sys.argv[1:] if arguments is None else arguments
    limit_blas_threads()
    logging.basicConfig(format="robolab: warning: %(message)s", handlers=[_OnceHandler()])
    try:
        status = _application(arguments[0] if arguments else "")(
            args=arguments or ["--help"], prog_name="robolab", standalone_mode=False
        )
    except (InputError, JobFailed) as error:
        status = _complain(str(error), 2 if isinstance(error, InputError) else 1)
    except (KeyboardInterrupt, typer.Abort):
        status = _complain("interrupted", 130)
    except Exception as error:
        if not hasattr(error, "format_message"):  # Typer's usage errors have no public base class
            raise
        status = _complain(error.format_message(), 2)
    sys.exit(status or 0)


def _application(chosen: str) -> typer.Typer:
    if chosen and not chosen.startswith("-") and chosen not in _COMMANDS:
        raise InputError(f"there is no command '{chosen}': {suggest(chosen, _COMMANDS)}")
    app = typer.Typer(
        help="Small ROS 2 nodes that make a wheeled robot find its way.",
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name, summary in _COMMANDS.items():
        module = importlib.import_module(f"robolab_ros.cli._{name}") if name == chosen else None
        if module and isinstance(module.command, typer.Typer):
            app.add_typer(module.command, name=name, short_help=summary)
        else:
            app.command(name, short_help=summary)(module.command if module else lambda: None)
    return app


def _complain(message: str, status: int) -> int:
    print("robolab:", " ".join(message.split()), file=sys.stderr)
    return status
