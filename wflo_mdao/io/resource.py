"""What a file of wind data gives."""

from typing import NamedTuple

from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.wind_rose import WindRose


class Resource(NamedTuple):
    rose: WindRose
    speed_up: SpeedUpMap | None = None  # if the wind varies over the site
