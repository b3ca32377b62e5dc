from robolab_ros.nodes._coverage_action import CoverArea as CoverArea
