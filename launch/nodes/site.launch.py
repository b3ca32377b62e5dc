from robolab_ros.bringup.launching import node_launch


def generate_launch_description():
    return node_launch("site")
