"""The odometry's scale and the lidar's mount and timing, from an ordinary drive."""
