"""A scenario's machine, simulator and rule without the nodes between them: several times quicker.

The machine is told its true pose, so the drift of odometry plays no part.
"""

import sys
from pathlib import Path

import numpy as np

from robolab_ros.core.behaviours import bugs, colour_track, hill_climb, homing, line_follow, waypoints
from robolab_ros.core.behaviours.avoid import Avoid
from robolab_ros.core.behaviours.gait import SIDES, Gait
from robolab_ros.core.behaviours.tangent_bug import TangentBug
from robolab_ros.core.behaviours.wall_follow import WallFollow
from robolab_ros.core.geometry.fences import Fences
from robolab_ros.formats.scenarios import load_scenario
from robolab_ros.referee.rules import Verdict, rule_class
from robolab_ros.referee.run import Run

sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
from support.behaving import Rig

_BUGS = {"bug1": bugs.Bug1, "bug2": bugs.Bug2, "tangent_bug": TangentBug}


def run_without_nodes(name, out, settings, robot, seed, world=None, goal=None):
    """Takes and returns what `_common.run_quietly` does."""
    scenario = load_scenario(name)
    rig, options = Rig(str(world or scenario.world), robot, seed), {**scenario.options, **settings}
    goal = tuple(goal or scenario.with_world.get("goal", ()))
    machine, sense = _machine(name, rig, options, goal, np.random.default_rng(seed))
    run = Run(name, rig.world, rig.robot, Fences(), goal, "", options, seed, out)
    rule, verdict = rule_class(scenario.rule)(run, None), None

    def judged():
        nonlocal verdict
        run.record(rig.simulation.time, rig.drive.pose, rig.drive.velocity)
        run.state = f"{machine.state}: {machine.reason}" if machine.reason else machine.state
        verdict = Verdict(False, "touched something") if rig.drive.contacts else rule.verdict()
        return verdict

    rig.run(machine, sense, scenario.time_limit, judged)
    verdict = verdict or rule.at_time_limit()
    return {
        **verdict._asdict(),
        "seed": seed,
        "sim_time": run.time,
        "distance": run.distance,
        **rule.figures(),
    }


def _machine(name, rig, options, goal, rng):
    match name:
        case "avoid":
            return Avoid(rig.settings(Gait), rng), rig.nearby
        case "wall_follow":
            return WallFollow(rig.settings(Gait), SIDES[options["hand"]]), rig.nearby
        case "waypoints":
            gait = rig.settings(waypoints.WaypointParameters, **options)
            return waypoints.Waypoints(gait, gait.places), rig.whereabouts
        case "homing":
            gait = rig.settings(homing.HomingParameters, **options)
            directions = [sensor.pose.yaw for sensor in rig.robot.sensors_of("light")]
            return homing.TAXES[gait.taxis](gait, directions, rng), rig.light
        case "line_follow":
            sensors = line_follow.front_row(rig.robot.sensors_of("ground"))
            return line_follow.LineFollow(rig.settings(line_follow.LineFollowParameters), sensors), rig.floor
        case "colour_track":
            gait = rig.settings(colour_track.ColourTrackParameters)
            return colour_track.ColourTrack(gait, rng), lambda: rig.sighting(options["colour"])
        case "hill_climb":
            return hill_climb.HillClimb(rig.settings(hill_climb.HillClimbParameters), rng), rig.slope
    return _BUGS[name](rig.settings(bugs.BugParameters), goal), rig.whereabouts
