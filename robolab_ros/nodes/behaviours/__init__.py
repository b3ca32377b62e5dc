"""Reactive behaviours: each takes the driver's place and publishes `cmd_vel` itself."""
