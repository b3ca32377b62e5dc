/**:
  ros__parameters:
    base_frame: base_footprint
    max_speed: 0.2
    mode: classic
    patience: 5.0
    scan_timeout: 0.6
