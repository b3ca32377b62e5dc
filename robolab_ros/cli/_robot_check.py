"""`robolab doctor --robot-check`."""

from pathlib import Path

from robolab_ros.cli._middleware import describe_middleware, see_whole_graph
from robolab_ros.cli._options import need_ros
from robolab_ros.core.errors import InputError
from robolab_ros.formats.output import check_outputs, write_text
from robolab_ros.formats.recordings import Selection, open_recording
from robolab_ros.formats.recordings.findings import NOTE, OK, PROBLEM, Finding, findings
from robolab_ros.formats.recordings.inspection import inspect_bag
from robolab_ros.formats.recordings.robot_draft import draft_robot_file

_SCANS_FOR_THE_SWEEP = 3000


def check_robot(bag: Path | None, seconds: float, out: Path | None) -> bool:
    """Print the findings and write the draft. False if something would keep the nodes from working."""
    check_outputs([out], [bag])
    if out is not None and out.is_file():
        raise InputError(f"{out}: it exists, and a draft must not replace what you have measured")
    if bag is None:
        need_ros("listening to a robot")
        from robolab_ros.ros.sensing.robot_listener import listen_to_robot

        see_whole_graph()
        print(f"Listening for {seconds:g} s on {describe_middleware()}. No command is sent.\n", flush=True)
        robot = listen_to_robot(seconds)
        if not robot.endpoints:
            print(
                "No other node was found. Check the network, and that the robot has the same ROS_DOMAIN_ID, "
                "RMW_IMPLEMENTATION and ROS_DISCOVERY_SERVER."
            )
            return False
    else:
        robot = inspect_bag(bag)
    found = findings(robot)
    if bag is not None and (inputs := robot.inputs()) and len(robot.odometry()):
        found.append(_sweep(bag, inputs.scan_topic))
    for level, subject, text in found:
        print(f"{level:9}{subject:14}{text}")
    if out is None:
        print(f"\n{draft_robot_file(robot)}", end="")
    else:
        write_text(out, draft_robot_file(robot))
        print(f"\nDraft robot file: {out}")
    problems = sum(finding.level == PROBLEM for finding in found)
    print(f"\nProblems: {problems}." if problems else "\nThe nodes can work with this robot.")
    return not problems


def _sweep(bag: Path, topic: str) -> Finding:
    recording = open_recording(bag, Selection(scan_topic=topic, count=_SCANS_FOR_THE_SWEEP))
    *_, stated = (scan.time_increment * (len(scan.ranges) - 1) for scan, _ in recording)
    text = f"{topic} states {1000 * stated:.0f} ms"
    if not recording.sweep_is_measured:
        return Finding(NOTE, "lidar sweep", f"{text}; the robot turns too little to check that")
    return Finding(
        OK, "lidar sweep", f"{text}; its scans show {recording.sweep_timing}, which the nodes correct"
    )
