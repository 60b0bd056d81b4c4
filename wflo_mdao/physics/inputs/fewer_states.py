"""A shorter table of wind states that gives the same energy.

Below cut-in no turbine makes power, whatever the wakes do. And where power is level and thrust falls with the
speed, wakes only weaken as the wind rises. So if one speed leaves every turbine at its rated power, all higher
ones up to cut-out do too. That speed, the *witness*, can then carry their weight. The table lists the speeds in rising
order, so that the downwind solver can try the last speed of each block as a witness, and stop at the first that holds.
"""

from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.inputs.arrays import TurbineArrays, WindArrays, thrust_curves
from wflo_mdao.physics.simd.lanes import WIDTH, padded
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.curve import Curve
from wflo_mdao.plant.study import Study

_HEADROOM = 1.45  # a witness this far above the rated speed holds even in a full wake at a spacing of 2 D


class Witnesses(NamedTuple):
    """How much of each direction of a table must be solved."""

    n_blocks: Ints  # (direction,): the blocks of speeds that can give energy
    # (direction, block): the weight of all later states, if the block's last speed can be their witness; else NaN
    beyond: Floats
    rated_from: Floats  # (turbine,), m/s: a witness holds if every turbine's waked speed is above this
    likely: int  # the number of blocks that is enough for nearly any layout

    @classmethod
    def none(cls, turbines: TurbineArrays, wind: WindArrays) -> "Witnesses":
        """Return the witnesses of a table that must be solved whole."""
        n_directions, n_blocks = len(wind.sin), wind.speed.shape[1] // WIDTH
        beyond = np.full((n_directions, n_blocks), np.nan)
        return cls(np.full(n_directions, n_blocks, dtype=np.int64), beyond, np.zeros(len(turbines.kind)), n_blocks)


def fewer_states(study: Study, turbines: TurbineArrays, wind: WindArrays) -> tuple[WindArrays, Witnesses]:
    """Return the table of the wind states that can give energy, and its witnesses."""
    factors = study.speed_up.factors if study.speed_up else np.ones(1)
    least = turbines.point_inflow.min(axis=1) * factors.min()
    most = turbines.point_inflow.max(axis=1) * factors.max()
    cut_in, cut_out = np.transpose([_running_range(each.power) for each in study.turbine_types])[:, turbines.kind]
    matters = (wind.gwh_per_watt != 0) & (wind.speed >= np.min(cut_in / most))
    highest = min(np.min(cut_out / most), wind.speed.max())
    curves = zip(study.turbine_types, thrust_curves(study), strict=True)
    fastest = [highest * most[turbines.kind == kind].max(initial=0) for kind in range(len(study.turbine_types))]
    rated_from = np.array([_rated_from(each.power, ct, top) for (each, ct), top in zip(curves, fastest, strict=True)])
    rated_from = rated_from[turbines.kind]

    # Speeds at which a turbine may cut out come first, because no witness stands for them.
    key = np.where(matters, np.where(wind.speed <= highest, wind.speed, -np.inf), np.inf)
    counts = np.maximum(matters.sum(axis=1), 1)
    order = np.argsort(key, axis=1, kind="stable")[:, : padded(counts.max())]
    tables = (wind.speed, wind.ti, wind.gwh_per_watt * matters, key)
    speed, ti, weights, key = (np.take_along_axis(table, order, axis=1) for table in tables)

    n_blocks, witness = -(-counts.astype(np.int64) // WIDTH), key[:, WIDTH - 1 :: WIDTH]
    from_block = np.cumsum(weights[:, ::-1], axis=1)[:, ::-1][:, ::WIDTH]
    later = np.column_stack([from_block[:, 1:], np.zeros(len(weights))])
    usable = np.isfinite(witness) & (witness > np.max(rated_from / most)) & _wakes_ignore_the_speed(study, wind)
    safe = usable & (witness >= _HEADROOM * np.max(rated_from / least))
    likely = np.where(safe.any(axis=1), safe.argmax(axis=1) + 1, n_blocks).max()
    witnesses = Witnesses(n_blocks, np.where(usable, later, np.nan), rated_from, int(likely))
    return wind._replace(speed=speed, ti=ti, gwh_per_watt=weights), witnesses


def _wakes_ignore_the_speed(study: Study, wind: WindArrays) -> bool:
    """Return whether the wind speed changes a wake's relative deficit through the thrust coefficient alone.

    That is not so with added turbulence, which falls with the thrust and so deepens the next wake.
    """
    return study.wake["turbulence"] == "off" and not (study.wake.needs_turbulence and np.ptp(wind.ti, axis=1).any())


def _running_range(power: Curve) -> tuple[float, float]:
    """Return the cut-in and cut-out speeds in m/s. Both are infinite for a neighbour, which makes no power."""
    if not power.coefficients.any():
        return np.inf, np.inf
    running = np.flatnonzero(power.coefficients.any(axis=1))
    edges = np.r_[-np.inf, power.knots, np.inf]
    return edges[running[0]], edges[running[-1] + 1] - 1e-9


def _rated_from(power: Curve, ct: Curve, top: float) -> float:
    """Return the speed in m/s from which, up to `top`, the power is level and the thrust coefficient does not rise."""
    edges = np.unique(np.clip(np.r_[0, power.knots, ct.knots, top], 0, top))
    middles = (edges[:-1] + edges[1:]) / 2
    thrust, watts = ct.pieces_at(middles), power.pieces_at(middles)
    steps_up = np.r_[np.diff(ct(middles)) > 0, False][: len(middles)]
    unsteady = watts[:, 1:].any(axis=1) | (watts[:, 0] != power(top)) | (thrust[:, 1] > 0) | steps_up
    return float(edges[1:][unsteady].max(initial=0))
