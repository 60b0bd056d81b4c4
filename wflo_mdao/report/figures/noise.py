"""The noise of a layout at its receptors, and its contours on a map."""

from typing import Any

import numpy as np

from wflo_mdao.physics.rules.assessment import noise_levels
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.rules.limits import NOISE_TOLERANCE
from wflo_mdao.plant.rules.noise import Noise, levels_at
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.study import Study
from wflo_mdao.report.figures.map_view import View

_MOST_POINTS, _MOST_PAIRS = 60_000, 6e7  # of a map's grid; the time grows with points x turbines
_DISTANCES = np.linspace(0, 50e3**0.5, 1500) ** 2  # m; a turbine that is farther off counts as if it stood there
_LABEL_PLACES = 60
_STEP = 5  # dB between contours
_MANY_TURBINES = 100  # among more, a contour above the limits breaks into specks
_MOST_LIMITS = 3  # more contours than these would crowd each other


def receptor_figures(study: Study) -> list[dict[str, Any]]:
    """Return each receptor's place, limit and level as plain data, or nothing for a study without noise."""
    if study.noise is None:
        return []
    return [
        {"name": each.name, "x": each.x, "y": each.y, "height_m": each.height, "limit_dba": each.limit}
        | {"level_dba": level, "kept": level <= each.limit + NOISE_TOLERANCE}
        for each, level in zip(study.noise.receptors, noise_levels(study).tolist(), strict=True)
    ]


def receptor_points(study: Study) -> Floats:
    """Return the receptors' positions in m; shape (receptors, 2)."""
    return np.column_stack([study.noise.x, study.noise.y]) if study.noise else np.zeros((0, 2))


def contour_height(noise: Noise) -> float:
    """Return the height in m at which contours are drawn, which is the commonest among the receptors."""
    heights, counts = np.unique(noise.heights, return_counts=True)
    return float(heights[np.argmax(counts)])


def noise_contours(study: Study, view: View) -> dict[float, list[Floats]]:
    """Return the lines of equal noise that cross a map, by their level in dB(A). Each has shape (points, 2)."""
    import contourpy

    assert study.noise is not None
    (west, south, east, north), sources = view, Sources.of(study, study.layout)
    pitch = np.sqrt((east - west) * (north - south) / min(_MOST_POINTS, _MOST_PAIRS / len(sources.x)))
    x, y = (np.linspace(low, high, round((high - low) / pitch) + 2) for low, high in ((west, east), (south, north)))
    generator = contourpy.contour_generator(x, y, _levels_on_grid(study, sources, x, y), line_type="Separate")
    loudest = np.inf if study.n_turbines <= _MANY_TURBINES else study.noise.limits.max()
    levels = [level for level in _contour_levels(study.noise.limits) if level <= loudest]
    found: dict[float, Any] = {level: generator.lines(level) for level in levels}
    return {level: lines for level, lines in found.items() if lines}


def label_places(view: View, lines: list[Floats]) -> Floats:
    """Return points on the longest of a contour's lines for its label, the best first: far north, but off the frame."""
    line = max(lines, key=len)
    line = line[:: len(line) // _LABEL_PLACES + 1]
    shares = (line - view[:2]) / np.subtract(view[2:], view[:2])
    is_near_frame = np.abs(shares - 0.5).max(axis=1) > 0.42
    return line[np.lexsort([-shares @ (0.5, 1), is_near_frame])]


def _contour_levels(limits: Floats) -> list[float]:
    """Return the commonest limits, and round levels from a step below them to a step above."""
    values, counts = np.unique(limits, return_counts=True)
    chosen = values[np.argsort(-counts, kind="stable")[:_MOST_LIMITS]]
    rounded = _STEP * np.arange(np.floor(chosen.min() / _STEP) - 1, np.ceil(chosen.max() / _STEP) + 2)
    apart = np.abs(rounded[:, None] - chosen).min(axis=1)
    return sorted([*chosen.tolist(), *rounded[(apart >= _STEP / 2) & (apart < 1.5 * _STEP)].tolist()])


def _levels_on_grid(study: Study, sources: Sources, x: Floats, y: Floats) -> Floats:
    """Return the level in dB(A) on a grid; shape (y, x).

    Over flat ground a turbine's noise depends on the distance alone, so it is looked up in a table by the metre.
    """
    assert study.noise is not None
    metres, intensity = np.arange(_DISTANCES[-1]) + 0.5, np.zeros((len(y), len(x)))
    for kind in np.unique(sources.kind):
        lone = Sources(np.zeros(1), np.zeros(1), np.array([kind]), 1, sources.types)
        levels = levels_at(study, lone, _DISTANCES, 0.0, contour_height(study.noise))
        table = 10 ** (np.interp(metres, _DISTANCES, levels) / 10)
        for k in np.flatnonzero(sources.kind == kind):
            east, north = ((each**2).astype(np.float32) for each in (x - sources.x[k], y - sources.y[k]))
            intensity += table.take(np.sqrt(east + north[:, None]).astype(np.intp), mode="clip")
    return 10 * np.log10(intensity)
