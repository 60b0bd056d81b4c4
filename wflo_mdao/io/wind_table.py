"""Wind roses as tables: a row for each wind state, or for each Weibull sector."""

from typing import Any

from wflo_mdao.io.source import Source
from wflo_mdao.io.table import ANGLE, FRACTION, SPEED, Column, open_table
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.wind_rose import WindRose

WIND_SPEED = Column(("speed", "wind_speed", "ws"), SPEED)
DIRECTION = Column(("direction", "wind_direction", "direction_from", "wd"), ANGLE)
_PROBABILITY = Column(("probability", "frequency", "freq", "count"), FRACTION)
_SCALE = Column(("weibull_a", "a"), SPEED)
_SHAPE = Column(("weibull_k", "k"), FRACTION)
_OPTIONAL = {
    "turbulence_intensity": Column(("turbulence_intensity", "ti"), FRACTION),
    "price": Column(("price",), {"usdmwh": 1.0, "usdpermwh": 1.0}),
}


def read_wind_table(source: Source, **settings: Any) -> WindRose:
    """`settings` are what the table does not hold, such as the shear."""
    with open_table(source) as table:
        for name, column in _OPTIONAL.items():
            if table.has(column):
                if name in settings:
                    raise InputError(f"has a column of {name}, and the study gives that too")
                settings[name] = table.numbers(column)
        directions, probability = table.numbers(DIRECTION), table.numbers(_PROBABILITY, 0)
        if table.has(_SCALE) or table.has(_SHAPE):
            scale, shape = table.numbers(_SCALE, 0), table.numbers(_SHAPE, 0)
            return WindRose.from_weibull(directions, probability, scale, shape, **settings)
        if "speeds" in settings:
            raise InputError("lists wind states, so the study cannot give speeds too")
        return WindRose.from_states(directions, table.numbers(WIND_SPEED, 0), probability, **settings)
