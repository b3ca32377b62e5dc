"""What a real robot adds to its sensors' noise: a lidar that sweeps, a late link and wheels off size."""

from dataclasses import dataclass

from robolab_ros.core.parameters import Parameters, parameter


@dataclass(frozen=True)
class Conditions(Parameters):
    """The defaults are the ideal. The wheels' errors here apply where the robot file's are smaller."""

    lidar_sweeps: bool = parameter(False, "The beams are taken one after another as the lidar turns")
    scan_delay: float = parameter(0.0, "From a scan's last beam to its arrival", "s", 0.0, 5.0)
    sensor_delay: float = parameter(0.0, "From any other sensor's reading to its arrival", "s", 0.0, 5.0)
    command_delay: float = parameter(0.0, "From a command to the wheels", "s", 0.0, 5.0)
    jitter: float = parameter(0.0, "Mean of an exponential delay added to each of those", "s", 0.0, 5.0)
    message_loss: float = parameter(0.0, "Share of readings and commands that never arrive", "", 0.0, 1.0)
    size_error: float = parameter(
        0.0, "The wheels' size and their separation are each off by half of this to all of it", "", 0.0, 0.2
    )
    wheel_mismatch: float = parameter(0.0, "Deviation of each wheel's size from the pair's", "", 0.0, 0.1)
    slip: float = parameter(0.0, "Deviation of a wheel's travel over one wheel separation", "", 0.0, 0.5)
    sonar_crosstalk: float = parameter(
        0.0, "Share of a sonar's readings in which it also hears a neighbour's echo", "", 0.0, 1.0
    )


IDEAL = Conditions()
# A hobby robot whose nodes run on a laptop across Wi-Fi. docs/simulator.md gives the reasons.
FIELD = Conditions(
    lidar_sweeps=True,
    scan_delay=0.06,
    sensor_delay=0.02,
    command_delay=0.08,
    jitter=0.02,
    message_loss=0.02,
    size_error=0.02,
    wheel_mismatch=0.002,
    slip=0.01,
)
CONDITIONS = {"ideal": IDEAL, "field": FIELD}
