"""The ladder of recoveries: what is tried, in this order, while the robot makes no progress."""

import enum


class Recovery(enum.Enum):
    REROUTE = "close the gap that holds it up, or forget old obstacles if there is no route"
    WAIT = "stand for a while, and plan again"
    BACK_UP = "reverse a little, and plan again"
    SPIN = "turn on the spot, and plan again"


# The driver spreads these over its `patience`, and then gives the job up.
WITHIN_A_JOB = (Recovery.REROUTE,) * 3
# A navigator goes on with these, round and round until `max_recoveries`.
BETWEEN_JOBS = (Recovery.WAIT, Recovery.BACK_UP, Recovery.SPIN)
