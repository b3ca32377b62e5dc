"""Robots drawn at random, within the range of real ones: from a vacuum cleaner to a delivery cart."""

import math
from typing import Any

import numpy as np

SHIPPED = ("neato", "waffle", "jackal", "jackal_rectangle", "cart", "pioneer")


def draw_robot(rng: np.random.Generator) -> str | dict[str, Any]:
    """A shipped robot's name half of the time, and else a robot file's content."""
    if rng.random() < 0.5:
        return str(rng.choice(SHIPPED))

    def between(low: float, high: float) -> float:
        return round(float(rng.uniform(low, high)), 3)

    def one_of(*values: Any) -> Any:
        return values[rng.integers(len(values))]

    half_width, speed = between(0.14, 0.3), between(0.3, 1.5)
    front, rear = between(0.6 * half_width, 1.5 * half_width), -between(0.8 * half_width, 1.5 * half_width)
    box = [[front, half_width], [rear, half_width], [rear, -half_width], [front, -half_width]]
    base = {
        **one_of({"robot_radius": half_width}, {"footprint": box}),
        "body_height": between(0.1, 0.6),
        "wheel_radius": between(0.035, 0.1),
        "wheel_separation": between(1.4 * half_width, 1.9 * half_width),
        "max_speed": speed,
        "max_turn_rate": between(1.0, 2.5),
        "max_acceleration": between(max(0.5, 0.7 * speed), 2.5),
        "command_timeout": one_of(0.15, 0.25, 0.5),
        "encoder_step": 0.002,
    }
    lidar = {
        "type": "lidar",
        "topic": "scan",
        "pose": [between(-0.3 * half_width, 0.5 * half_width), 0.0, 0.0],
        "height": between(0.15, 0.35),
        "rate": one_of(5, 10, 10, 15),
        "beams": one_of(360, 500, 720),
        "field_of_view": one_of(math.tau, math.tau, 0.75 * math.tau),
        "range_min": between(0.05, 0.15),
        "range_max": one_of(6.0, 8.0, 12.0, 20.0),
        "noise": between(0.005, 0.02),
    }
    sensors: dict[str, Any] = {"lidar": lidar}
    if rng.random() < 0.25:
        place = {"pose": [between(0, 0.5 * half_width), 0.0, 0.0], "height": between(0.25, 0.5)}
        sensors["depth"] = {"type": "depth_camera", **place, "pitch": between(0, 0.3), "rate": 5}
    return {"base": base, "sensors": sensors}
