"""Draw the wind rose and the course of a search."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.wind_rose import WindRose
from wflo_mdao.report.figures.petals import BANDS, POINTS, petal_width, petals
from wflo_mdao.report.svg.marks import (
    ACCENT,
    ALARM,
    GRID,
    HALO,
    SOFT,
    dots,
    drawing,
    element,
    lines,
    text,
    ticks,
    upright,
    width_of,
)

_WIDTH = 500
_ROSE_CENTRE, _ROSE_RADIUS = np.array([190.0, 190.0]), 165
_BAND_COLOURS = ("#d6efb3", "#85cfba", "#3bb0c3", "#2079b5", "#24409a", "#081d58")
_TOP, _BOTTOM = 10, 280


def rose(wind: WindRose, alt: str) -> str:
    directions, shares = petals(wind)
    totals, (x, y) = shares.sum(axis=0), _ROSE_CENTRE.tolist()
    per_percent, half = _ROSE_RADIUS / (1.04 * totals.max()), petal_width(directions) / 2
    rings = {value * per_percent: label for value, label in ticks(0, totals.max(), 5).items() if value}
    parts = [element("circle", cx=x, cy=y, r=radius, fill="none", stroke=GRID) for radius in (*rings, _ROSE_RADIUS)]
    for bearing, name in zip(range(0, 360, 45), POINTS, strict=True):
        centre, rim, beyond = _polar(bearing, np.array([0, _ROSE_RADIUS, _ROSE_RADIUS + 14]))
        parts += [lines([np.array([centre, rim])], stroke=GRID), text(beyond[0], beyond[1], name)]
    arcs = directions[:, None] + np.linspace(-half, half, 4)
    bands = [each for each in zip(BANDS, _BAND_COLOURS, shares, shares.cumsum(axis=0), strict=True) if each[2].any()]
    parts.append(text(392, 110, "Wind speed (m/s)", "start"))
    for row, (label, colour, _, reach) in enumerate(bands[::-1]):  # each slower band covers part of the one before
        wedges = (np.vstack([_ROSE_CENTRE, each]) for each in _polar(arcs, per_percent * reach[:, None]))
        parts += [lines(wedges, closed=True, fill=colour), text(412, 132 + 20 * row, label, "start")]
        parts.append(element("rect", x=392, y=126 + 20 * row, width=14, height=12, fill=colour))
    quietest = directions[np.argmin(totals)] if len(directions) > 4 else 22.5
    for place, label in zip(_polar(quietest, np.array(list(rings))), rings.values(), strict=True):
        parts.append(text(place[0], place[1], f"{label} %", font_size=10, **HALO))
    return drawing(_WIDTH, 2 * y, parts, alt)


def convergence(history: Sequence[Any], label: str, seconds: float | None, alt: str) -> str:
    """Return a step chart of the best objective against time, up to `seconds`."""
    times, values = np.array([(step.seconds, step.objective) for step in history]).T
    end, margin = max(times[-1], seconds or 0, 1e-3), 0.05 * max(np.ptp(values), 1e-4 * abs(values[0]), 1e-9)
    low, high = values.min() - margin, values.max() + margin
    levels = ticks(low, high, 7)
    left, right = 30 + max(map(width_of, levels.values()), default=0), _WIDTH - 20

    def at(time: Any, value: Any) -> Floats:
        x, y = np.broadcast_arrays(
            np.interp(time, (0, end), (left, right)), np.interp(value, (low, high), (_BOTTOM, _TOP))
        )
        return np.column_stack([x, y])

    parts = [upright(8, (_TOP + _BOTTOM) / 2, label), text((left + right) / 2, _BOTTOM + 34, "Search time (s)")]
    for value, words in levels.items():
        parts += [
            lines([line := at([0, end], value)], stroke=GRID),
            text(left - 6, line[0, 1], words, "end", fill=SOFT),
        ]
    for time, words in ticks(0, end, 7).items():
        parts += [lines([line := at(time, [low, high])], stroke=GRID), text(line[0, 0], _BOTTOM + 14, words, fill=SOFT)]
    corners = at(np.r_[np.repeat(times, 2)[1:], end], np.repeat(values, 2)).round()
    corners = corners[np.r_[True, np.diff(corners, axis=0).any(axis=1)]]  # a long history has many on one spot
    parts += [lines([corners], stroke=ACCENT, stroke_width=2), dots(at(times[-1:], values[-1:]), 9, ALARM)]
    return drawing(_WIDTH, _BOTTOM + 44, parts, alt)


def _polar(bearing: Any, radius: Any) -> Floats:
    """Return the points of the rose at bearings in degrees and at radii, which are broadcast; shape (..., 2)."""
    angle = np.radians(bearing)
    return _ROSE_CENTRE + np.stack([radius * np.sin(angle), -radius * np.cos(angle)], axis=-1)
