"""Sizes far above real use. Input past them is refused before memory is spent on it."""

from robolab_ros.core.errors import InputError

MAX_CELLS = 100_000_000  # 500 m x 500 m at 5 cm
MAX_BEAMS = 100_000
MAX_VERTICES = 1_000_000
MAX_FENCES = 10_000  # to plan among
MAX_PARTICLES = 1_000_000
MAX_COORDINATE = 1e8  # m; UTM northings reach 1e7
MAX_YAML_BYTES = 16_000_000
MAX_TABLE_BYTES = 256_000_000


def check_limit(count: int, limit: int, things: str) -> None:
    """Raises an InputError if there are more of those things than the limit allows."""
    if count > limit:
        raise InputError(f"{count:,} {things} are too many: the limit is {limit:,}")
