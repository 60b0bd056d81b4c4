"""Draw the steps from the gross to the net energy as a waterfall."""

from collections.abc import Sequence

import numpy as np

from wflo_mdao.report.figures.gross_to_net import Step
from wflo_mdao.report.figures.map_view import round_step
from wflo_mdao.report.svg.marks import ACCENT, ALARM, GRID, SOFT, drawing, element, lines, shortened, text, ticks

_WIDTH, _LEFT, _RIGHT, _ROW, _BAR = 500, 150, 428, 28, 18
_GAINED, _EXCEEDED = "#3d8b5a", "#9dbbd3"


def axis_start(steps: Sequence[Step]) -> float:
    """Return the energy at which the axis starts. It is above 0 where the losses would else be too thin to see."""
    least, most = min(step.remaining for step in steps), max(step.remaining for step in steps)
    if not 0 < (span := most - least) < most / 3:
        return 0.0
    unit = round_step(max(span, 0.01 * most))
    return max(unit * float(np.floor((least - span / 2) / unit)), 0.0)


def waterfall(steps: Sequence[Step], levels: Sequence[Step]) -> str:
    """Return a bar for the gross energy, for each loss and for the net energy, and then for its `levels`."""
    rows = [*steps, *levels]
    low, bottom = axis_start(rows), _ROW * len(rows)
    high = max(step.remaining for step in rows) or 1.0

    def x_of(energy: float) -> float:
        return _LEFT + (_RIGHT - _LEFT) * (max(energy, low) - low) / (high - low)

    parts = [text((_LEFT + _RIGHT) / 2, bottom + 32, "Energy (GWh a year)", fill=SOFT)]
    for energy, label in ticks(low, high, 5).items():
        parts.append(lines([np.array([[x_of(energy), 0], [x_of(energy), bottom + 4]])], stroke=GRID))
        parts.append(text(x_of(energy), bottom + 14, label, fill=SOFT))
    for index, step in enumerate(rows):
        y, end = _ROW * (index + 0.5), x_of(step.remaining)
        if step.lost is None:
            start, colour, value = x_of(low), ACCENT if index < len(steps) else _EXCEEDED, f"{step.remaining:,.2f}"
        else:
            start, colour = x_of(step.remaining + step.lost), ALARM if step.lost >= 0 else _GAINED
            value = f"{-step.lost:+z,.2f}".replace("-", "\N{MINUS SIGN}")
        weight = "bold" if colour == ACCENT else "normal"
        bar = {"x": min(start, end), "y": y - _BAR / 2, "width": max(abs(end - start), 0.5), "height": _BAR}
        parts += [
            text(_LEFT - 8, y, shortened(step.label, _LEFT), "end"),
            element("rect", fill=colour, **bar),
            text(max(start, end) + 5, y, value, "start", font_weight=weight),
        ]
        if index < len(steps) - 1:
            parts.append(lines([np.array([[end, y + _BAR / 2], [end, y + _ROW - _BAR / 2]])], stroke=SOFT))
    alt = f"Waterfall from a gross energy of {steps[0].remaining:,.2f} GWh to a net {steps[-1].remaining:,.2f} GWh."
    return drawing(_WIDTH, bottom + 42, parts, alt)
