"""The localizer's parameters. Those that mean what they mean in Nav2's AMCL have AMCL's names."""

from dataclasses import dataclass

from robolab_ros.core.errors import InputError
from robolab_ros.core.limits import MAX_BEAMS, MAX_PARTICLES
from robolab_ros.core.parameters import Parameters, parameter


@dataclass(frozen=True)
class LocalizerParameters(Parameters):
    """The settings of the localizer, under AMCL's names where it has them."""

    robot_radius: float = parameter(0.17, "Returns from within the body are dropped.", "m", 0, 10)

    alpha1: float = parameter(0.1, "Variance of the heading per squared turn.", "", 0, 100)
    alpha2: float = parameter(0.1, "Variance of the heading per squared distance.", "rad^2/m^2", 0, 100)
    alpha3: float = parameter(0.1, "Variance along the step per squared distance.", "", 0, 100)
    alpha4: float = parameter(0.01, "Variance of the position per squared turn.", "m^2/rad^2", 0, 100)
    alpha5: float = parameter(0.02, "Variance across the step per squared distance.", "", 0, 100)
    slip_share: float = parameter(0.15, "Share of particles for which the wheels slipped badly.", "", 0, 1)
    update_min_d: float = parameter(
        -1.0, "Travel between updates; -1: half the robot's radius.", "m", -1, 100
    )
    update_min_a: float = parameter(0.1, "Turn between updates.", "rad", 0, 7)

    min_particles: int = parameter(500, "Fewest particles.", "", 1, MAX_PARTICLES)
    max_particles: int = parameter(2000, "Most particles.", "", 1, MAX_PARTICLES)
    pf_err: float = parameter(0.05, "Divergence allowed between the particles and the belief.", "", 1e-6, 1)
    pf_z: float = parameter(0.99, "Normal quantile of the confidence in that bound.", "", 0, 10)

    laser_model_type: str = parameter(
        "likelihood_field",
        "How a scan weighs a particle; likelihood_field_prob is the same as likelihood_field.",
        choices=("likelihood_field", "likelihood_field_prob", "beam"),
    )
    max_beams: int = parameter(60, "Beams that weigh each particle.", "", 2, MAX_BEAMS)
    laser_min_range: float = parameter(-1.0, "Ignore nearer returns; negative: the scan's own limit.", "m")
    laser_max_range: float = parameter(100.0, "Ignore farther returns; negative: the scan's own limit.", "m")
    sigma_hit: float = parameter(
        -1.0, "Spread of returns round a wall; -1: from the cell size and the robot's radius.", "m", -1, 10
    )
    z_hit: float = parameter(0.5, "Weight of returns from mapped walls.", "", 1e-6, 100)
    z_rand: float = parameter(0.5, "Weight of returns from anywhere.", "", 0, 100)
    z_short: float = parameter(0.05, "Beam model: weight of returns from unmapped things.", "", 0, 100)
    z_max: float = parameter(0.05, "Beam model: weight of beams that are lost.", "", 0, 100)
    lambda_short: float = parameter(0.1, "Beam model: decay of unmapped things with range.", "1/m", 0, 100)

    refine: bool = parameter(True, "Match every scan to the map, starting from the filter's estimate.")
    recover: bool = parameter(True, "Search the whole map when the scans stop fitting.")
    min_fit: float = parameter(
        0.25, "Share of returns on mapped walls from which a match overrules odometry.", "", 0, 1
    )
    max_conflict: float = parameter(
        0.3, "A scan counts against a pose if this share of the beams that reach a wall go through.", "", 0, 1
    )

    range_particles: int = parameter(20_000, "Range sensors: most particles.", "", 1, MAX_PARTICLES)
    range_tolerance: float = parameter(0.2, "Range sensors: error of readings and moves.", "", 0.01, 1)

    method: str = parameter(
        "fast",
        "textbook: a plain particle filter. With range sensors, it keeps or discards each particle.",
        choices=("fast", "textbook"),
        fixed=True,
    )
    motion_model: str = parameter(
        "", "odometry, textbook or your own FILE.py:Class; empty: the method's own.", fixed=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_particles > self.max_particles:
            raise InputError(
                f"min_particles ({self.min_particles}) cannot exceed max_particles ({self.max_particles})"
            )
        if 0 < self.laser_max_range <= self.laser_min_range:
            raise InputError("laser_min_range must be less than laser_max_range")

    @property
    def update_distance(self) -> float:
        return self.update_min_d if self.update_min_d >= 0 else self.robot_radius / 2

    def sigma(self, resolution: float) -> float:
        """The spread of returns round a wall, in metres: the unit in which nearness is measured."""
        if self.sigma_hit > 0:
            return max(self.sigma_hit, resolution / 2)
        return max(1.5 * resolution, min(0.6 * self.robot_radius, 0.1))
