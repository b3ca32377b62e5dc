"""Time: when each beam was taken, whether a sensor is still fresh, and when a command takes effect."""
