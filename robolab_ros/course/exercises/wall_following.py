r"""# Wall following

An e-puck starts with a wall on its right. It must drive once round the room, without touching the wall and
without straying more than 8 cm from it. It has four infrared sensors. Each gives the distance from the
robot's body in metres, and reads 0.06 when it sees nothing.

| reading | looks |
|---|---|
| `left_ahead` | 17 degrees to the left |
| `right_ahead` | 17 degrees to the right |
| `diagonal` | 46 degrees to the right |
| `side` | 90 degrees to the right |

The controller is a state machine with five modes. Twenty times a second it chooses a mode, and the mode sets
the wheels' speeds $v_L$ and $v_R$. With wheels $L$ = 5.2 cm apart, the robot drives round a circle of radius

$$r = \frac{L}{2} \cdot \frac{v_R + v_L}{v_R - v_L}$$

| mode | when | what it does |
|---|---|---|
| `STRAIGHT` | the wall is at the right distance | drives on |
| `SPIN_LEFT` | a wall is ahead | turns on the spot until the way is clear |
| `PIVOT_RIGHT` | the wall has ended | drives round the corner |
| `CURVE_LEFT` | the wall is too near | bends away a little |
| `CURVE_RIGHT` | the wall is too far | bends toward it a little |

Beside a wall at a good distance, `side` reads about 0.025 and `diagonal` about 0.04. Steer by `diagonal`: it
changes as soon as the robot turns, and `side` only when it has drifted. The robot has 90 seconds.
"""

STRAIGHT, SPIN_LEFT, PIVOT_RIGHT, CURVE_LEFT, CURVE_RIGHT = range(5)


def next_mode(mode: int, left_ahead: float, right_ahead: float, diagonal: float, side: float) -> int:
    """The mode for the next twentieth of a second. The first `mode` is STRAIGHT."""
    # BEGIN SOLUTION
    ahead = min(left_ahead, right_ahead)
    if ahead < (0.055 if mode == SPIN_LEFT else 0.03):
        return SPIN_LEFT
    if side > 0.05 and diagonal > 0.05:
        return PIVOT_RIGHT
    if diagonal < 0.036 or side < 0.018:
        return CURVE_LEFT
    if diagonal > 0.046:
        return CURVE_RIGHT
    return STRAIGHT
    # END SOLUTION


def wheel_speeds(mode: int) -> tuple[float, float]:
    """The left and the right wheel's speed in m/s. The motors give at most 0.12."""
    # BEGIN SOLUTION
    return {
        STRAIGHT: (0.08, 0.08),
        SPIN_LEFT: (-0.04, 0.04),
        PIVOT_RIGHT: (0.08, 0.03),
        CURVE_LEFT: (0.05, 0.08),
        CURVE_RIGHT: (0.08, 0.068),
    }[mode]
    # END SOLUTION
