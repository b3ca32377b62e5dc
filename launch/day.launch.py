from robolab_ros.bringup.launching import scenario_launch


def generate_launch_description():
    return scenario_launch("day")
