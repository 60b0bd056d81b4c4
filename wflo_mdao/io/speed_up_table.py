"""A speed-up map as a table: a row for each point of a grid, and for each direction if it has a direction column."""

import numpy as np

from wflo_mdao.io.frame import Frame
from wflo_mdao.io.layout_table import X, Y
from wflo_mdao.io.source import Source
from wflo_mdao.io.table import FRACTION, Column, open_table
from wflo_mdao.io.wind_table import DIRECTION
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.speed_up import SpeedUpMap

_FACTOR = Column(("speed_up", "factor", "speed_multiplier"), FRACTION)


def read_speed_up_table(source: Source, frame: Frame) -> SpeedUpMap:
    with open_table(source) as table:
        values = table.numbers(_FACTOR, 0)
        directions = table.numbers(DIRECTION) % 360 if table.has(DIRECTION) else np.zeros(len(values))
        columns = (directions, table.numbers(Y), table.numbers(X))
        axes, places = zip(*(np.unique(column, return_inverse=True) for column in columns), strict=True)
        shape = tuple(map(len, axes))
        if np.prod(shape, dtype=float) != len(values) or len(np.unique(np.ravel_multi_index(places, shape))) < len(
            values
        ):
            raise InputError(
                f"its {len(values)} rows are not each point of a grid once: they have {shape[2]} values of x, "
                f"{shape[1]} of y and {shape[0]} of direction"
            )
        factors = np.zeros(shape)
        factors[places] = values
        return SpeedUpMap(axes[2], axes[1], factors, axes[0])
