"""Turbine curves as tables of a wind speed and one or more of power, Cp and Ct."""

import numpy as np

from wflo_mdao.io.source import Source
from wflo_mdao.io.table import FRACTION, POWER, Column, open_table
from wflo_mdao.io.wind_table import WIND_SPEED
from wflo_mdao.plant.values import Floats

_CURVES = {
    "power": Column(("power",), POWER),
    "cp": Column(("cp", "power_coefficient"), FRACTION),
    "ct": Column(("ct", "thrust_coefficient"), FRACTION),
}


def read_curve_table(source: Source, curve: str) -> tuple[Floats, Floats]:
    """Rising speeds, and the `power` (W), `cp` or `ct` at each."""
    with open_table(source) as table:
        speeds, values = table.numbers(WIND_SPEED, 0), table.numbers(_CURVES[curve], 0)
        for other in filter(table.has, _CURVES.values()):  # the study names each curve that it wants from this file
            table.texts(other)
        order = np.argsort(speeds)
        return speeds[order], values[order]
