"""A logarithmic potential as contours, gradient arrows and a surface."""

from typing import Any

import numpy as np

from robolab_ros.referee.rules.gauntlet_potential_field import GauntletPotentialField

_SAMPLES, _ARROW_EVERY = 90, 5


def draw_potential(rule: GauntletPotentialField, axes: Any) -> None:
    """The field of one step: the last if it stuck there, else the one a third of the way along."""
    if not rule.potentials:
        return
    arrived = rule.run.state.startswith("done")
    time, potential = rule.potentials[len(rule.potentials) // 3 if arrived else -1]
    x, y = np.meshgrid(
        *(np.linspace(low, high, _SAMPLES) for low, high in (axes.get_xlim(), axes.get_ylim()))
    )
    places = np.stack([x, y], axis=-1)
    f = np.array([potential.value(row) for row in places])
    f = np.clip(f, *np.percentile(f, [0.2, 100]))
    axes.contourf(x, y, f, 30, cmap="YlGnBu", alpha=0.5, zorder=1)
    axes.contour(x, y, f, 30, colors="#4a4f57", linewidths=0.3, linestyles="solid", zorder=1)
    axes.fill([], [], color="#b7e0b6", label="potential (pale is low)")

    tails = places[::_ARROW_EVERY, ::_ARROW_EVERY].reshape(-1, 2)
    downhill = -potential.gradient(tails)
    downhill /= np.maximum(np.hypot(*downhill.T), 1e-12)[:, None]
    axes.quiver(*tails.T, *downhill.T, color="#4a4f57", alpha=0.6, scale=35, width=0.0025, zorder=2)
    repelling = potential.sources[potential.weights < 0]
    axes.plot(*repelling.T, ".", color="#e5197d", ms=3, label="repelling points", zorder=5)
    axes.plot(*rule.run.truth.at(time)[:2], "o", color="#e5197d", mec="k", label="seen from here", zorder=9)

    surface = axes.inset_axes([1.0, -0.05, 0.8, 0.7], projection="3d")
    surface.plot_surface(x, y, f, cmap="YlGnBu", linewidth=0.1, edgecolor="#4a4f57", rcount=45, ccount=45)
    surface.set(xlabel="x (m)", ylabel="y (m)", zticks=[], facecolor="none")
    surface.view_init(40, 20)
