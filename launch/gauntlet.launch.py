from robolab_ros.cli.launching import scenario_launch


def generate_launch_description():
    return scenario_launch("gauntlet")
