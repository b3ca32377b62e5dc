# The parts of a Nav2 parameter file that `robolab navigate --params-file` uses, with a few that it ignores.
amcl:
  ros__parameters:
    base_frame_id: base_footprint
    scan_topic: front/scan
    max_particles: 3000
    do_beamskip: false
controller_server:
  ros__parameters:
    controller_plugins: [Pursuit]
    goal_checker_plugins: [at_goal]
    at_goal: {xy_goal_tolerance: 0.1, yaw_goal_tolerance: 0.2}
    progress_checker: {movement_time_allowance: 12.0}
    Pursuit: {desired_linear_vel: 0.45, lookahead_dist: 0.6}
velocity_smoother:
  ros__parameters:
    max_velocity: [0.6, 0.0, 1.2]
    max_accel: [1.5, 0.0, 2.0]
    max_decel: [-1.1, 0.0, -2.0]
local_costmap:
  local_costmap:
    ros__parameters:
      robot_base_frame: base_link
      footprint: "[[0.2, 0.15], [-0.2, 0.15], [-0.2, -0.15], [0.2, -0.15]]"
      plugins: [obstacles, sonars]
      obstacles:
        observation_sources: front rear camera
        front: {topic: front/scan, data_type: LaserScan}
        rear: {topic: rear/scan, data_type: LaserScan}
        camera: {topic: camera/points, data_type: PointCloud2, min_obstacle_height: 0.08, max_obstacle_height: 0.7}
      sonars: {plugin: "nav2_costmap_2d::RangeSensorLayer", topics: [sonar]}
planner_server:
  ros__parameters:
    GridBased: {tolerance: 0.3, allow_unknown: false}
waypoint_follower:
  ros__parameters:
    stop_on_failure: true
    wait_at_waypoint: {waypoint_pause_duration: 500}
docking_server:
  ros__parameters:
    max_retries: 3
