"""Turn a study's wind directions, and that of its spacing, from true north to the north of its map."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from wflo_mdao.io.basics.frame import Frame
from wflo_mdao.io.basics.grid_north import GridEllipse, correction_of, on_grid
from wflo_mdao.plant.checks.errors import InputError, InputWarning
from wflo_mdao.plant.checks.values import is_flag
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.rules.spacing import EllipticalSpacing, parsed_spacing
from wflo_mdao.plant.speed_up import SpeedUpMap
from wflo_mdao.plant.wind_rose import WindRose

_WORTH_A_NOTE = 0.5  # degrees


def turned_to_map(rose: WindRose, speed_up: Any, true_north: Any, frame: Frame) -> tuple[WindRose, Any]:
    """Return a study's rose and speed-up map with their directions measured from the map's north.

    `true_north` says whether the given directions are from true north. If it is None, they are left as they are.
    """
    if true_north is not None and not is_flag(true_north):
        raise InputError(f"true_north is {true_north!r}, but must be true or false")
    done = correction_of(rose)  # known if the rose was read back from a result
    if true_north is not None and not true_north:
        angle = _from_users_grid(frame) if done is None else 0.0
        return on_grid(_rose_turned(rose, angle, speed_up), done or 0.0), _map_turned(speed_up, angle)
    if (bearing := frame.true_north()) is None:
        if true_north:
            _warn("true_north has no effect, because the site's CRS is not known; give it as crs, or with --crs")
        return rose, speed_up
    if true_north or done:
        angle = bearing - (done or 0)
        of_map = angle if isinstance(speed_up, ResourceGrid) else bearing  # a grid is read back with its rose
        return on_grid(_rose_turned(rose, angle, speed_up), bearing), _map_turned(speed_up, of_map)
    if done is None and abs(bearing) > _WORTH_A_NOTE:
        _warn(
            f"the wind directions are taken from the map's north, which is {abs(bearing):.2f}° "
            f"{'west' if bearing > 0 else 'east'} of true north here. If they are from true north, as most are, add "
            "`true_north: true` to the study file, or give --true-north; if not, `true_north: false` or --grid-north"
        )
    return rose, speed_up


def spacing_on_map(given: Any, rose: WindRose, true_north: Any, frame: Frame) -> Any:
    """Return a spacing whose direction, if it has one, is turned by as much in all as `turned_to_map` turns `rose`."""
    spacing, own = given if isinstance(given, GridEllipse) else (parsed_spacing(given), None)
    if not isinstance(spacing, EllipticalSpacing) or spacing.direction is None:
        return spacing
    done, bearing = correction_of(rose), frame.true_north()
    if true_north is not None and not true_north:
        angle = 0.0 if own is not None else _from_users_grid(frame) if done is None else done
    else:
        angle = bearing - (own or 0) if bearing is not None and (true_north or done or own) else 0.0
    return replace(spacing, direction=round(spacing.direction + angle, 10) % 360) if angle else spacing


def _from_users_grid(frame: Frame) -> float:
    """Return the turn from the north of the user's grid, which is not our map if it is in feet, say, to the map's."""
    angle = (frame.true_north() or 0) - (frame.true_north(frame.user_crs) or 0)
    return round((angle + 90) % 180 - 90, 2)  # some grids count south and west, hence the half turn


def _rose_turned(rose: WindRose, angle: float, speed_up: Any) -> WindRose:
    if angle and rose._origin and isinstance(speed_up, ResourceGrid):
        # The sectors are turned and binned anew, so that any later resampling still agrees with the grid's sectors.
        return rose._origin.turned(angle).resampled(np.diff(rose.directions, append=360 + rose.directions[0]).min())
    return rose.turned(angle) if angle else rose


def _map_turned(speed_up: SpeedUpMap | None, angle: float) -> SpeedUpMap | None:
    if not (angle and speed_up and len(speed_up.directions) > 1):
        return speed_up
    if isinstance(speed_up, ResourceGrid):
        return speed_up.turned(angle)
    return SpeedUpMap(speed_up.x, speed_up.y, speed_up.factors, speed_up.directions + angle)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=3)
