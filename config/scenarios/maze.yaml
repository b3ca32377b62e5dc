version: 1
description: Solve an unknown maze. With a goal it goes there; without, it finds the way out.
world: maze
rule: maze
time_limit: 7200
rviz: mapping
options: {runs: 1}  # 2: back to the start, and again by the shortest route seen
nodes:
  odometry:
    parameters: {initial_pose: $start}
  mapper:
    parameters:
      slam: true
      # One passage looks like the next. So walls that come into view are taken in at once, before they
      # can be matched to their neighbours, and no loop is closed across more than half a passage.
      keyframe_distance: 0.1
      max_loop_error: 0.3
      map_file: $out/map.yaml
      save_on_exit: true
  maze:
    parameters: {goal: $goal, runs: $runs}
  driver:
    parameters:
      window: 2.0  # the map remembers the rest, without the odometry's drift
      safety_margin: 0.03  # the end of a thin wall lies up to a beam's width beyond its last return
