"""Boundaries as tables: polygon vertices, circles or rectangles."""

import numpy as np

from wflo_mdao.io.frame import Frame
from wflo_mdao.io.layout_table import X, Y
from wflo_mdao.io.source import Source
from wflo_mdao.io.table import LENGTH, Column, open_table
from wflo_mdao.plant.boundary import Boundary, Circle

_REGION = Column(("region", "polygon"))
_CIRCLE = [Column((f"centre_{axis}", f"center_{axis}", axis), LENGTH) for axis in "xy"] + [Column(("radius",), LENGTH)]
_RECTANGLE = [Column((name,), LENGTH) for name in ("x_min", "x_max", "y_min", "y_max")]


def read_boundary_table(source: Source, frame: Frame) -> Boundary:
    with open_table(source) as table:
        if table.has(_CIRCLE[-1]):
            return Boundary([Circle(*row) for row in zip(*map(table.numbers, _CIRCLE), strict=True)])
        if table.has(_RECTANGLE[0]):
            rows = zip(*map(table.numbers, _RECTANGLE), strict=True)
            return Boundary([[(w, s), (e, s), (e, n), (w, n)] for w, e, s, n in rows])
        vertices = np.column_stack([table.numbers(X), table.numbers(Y)])
        regions = np.array(table.texts(_REGION) if table.has(_REGION) else [""] * len(vertices))
        return Boundary([vertices[regions == region] for region in dict.fromkeys(regions)])
