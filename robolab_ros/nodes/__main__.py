"""`python -m robolab_ros.nodes EXECUTABLE [--ros-args ...]`, for where there is no `ros2 run`."""

import sys

from robolab_ros.core.errors import InputError
from robolab_ros.nodes import node_class

try:
    node = node_class(sys.argv[1] if len(sys.argv) > 1 else "")
except InputError as error:
    print(error, file=sys.stderr)
    sys.exit(2)
node.main()
