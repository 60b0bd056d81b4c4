"""A study's turbines, wind and wake settings as the flat arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from wflo_mdao.physics.simd.jit import Indices, inline
from wflo_mdao.physics.simd.lanes import padded
from wflo_mdao.physics.simd.piecewise import CurvePairs, Piecewise
from wflo_mdao.physics.wakes import deficit_part
from wflo_mdao.physics.wakes.parts import Deficit
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.curve import Curve
from wflo_mdao.plant.study import Study

HOURS_PER_YEAR = 8760
GWH_PER_WATT_YEAR = HOURS_PER_YEAR * 1e-9

# Gaussian wakes are cut off this many widths from their axis, which changes AEP by about 1e-9.
_LINEAR_SIGMAS, _SQUARED_SIGMAS = 6.3, 6.0
_CUT_IN_SIGMAS = 7.0  # in a wind of just the cut-in speed, a tail of 1e-8 m/s stops a turbine
SPEED_SPAN, SPEED_BUCKETS = 40.0, 4096


class TurbineArrays(NamedTuple):
    """The turbines of a layout, with their power and thrust curves."""

    kind: Indices  # (turbine,): the index of its type, which is its row in `power` and `ct`
    diameter: Floats  # (turbine,), m
    hub_height: Floats  # (turbine,), m
    point_inflow: Floats  # (turbine, rotor point): the free wind speed at the point, divided by the rose's speed
    # (turbine,): a wake scales with this times the rose's speed, unless it scales with the local speed
    source_scale: Floats
    target_scale: Floats  # (turbine, rotor point): a further factor on the combined deficit
    power: Piecewise  # W against m/s, for each type
    ct: Piecewise  # the thrust coefficient against m/s, for each type
    power_and_ct: CurvePairs  # the two again, for a kernel that reads both at one speed


class WindArrays(NamedTuple):
    """The wind states. The speeds of each direction are padded to whole blocks with states that never occur."""

    sin: Floats  # (direction,): the sine of the direction that the wind comes from
    cos: Floats  # (direction,)
    speed: Floats  # (direction, speed), m/s
    ti: Floats  # (direction, speed): the ambient turbulence intensity, or 0 if the rose has none
    gwh_per_watt: Floats  # (direction, speed): what one watt in the state gives in a year; in USD if the farm is priced
    one_speed: bool  # whether the rose has only one speed for each direction


class FlowRules(NamedTuple):
    """The settings that say how wakes are scaled, cut off, sampled on a rotor and added up."""

    squared: bool  # whether wakes add up as the root of the sum of their squares, rather than linearly
    local: bool  # whether a wake scales with the waked speed of its source
    at_target: bool  # whether a wake scales with the free speed at its target; if neither, with that at its source
    ground_image: bool  # whether each turbine has an image below the ground, which casts a wake too
    wec: float  # the factor on the width of every wake
    start: float  # m behind a rotor at which its wake begins
    sigmas: float  # how many widths from its axis a Gaussian wake is cut off
    rotor_reach: float  # how far to each side, in its diameters, a rotor feels a wake
    lateral: tuple[float, ...]  # the rotor points' offsets in diameters; a tuple, so that their number is compiled in
    vertical: tuple[float, ...]


class FlowModel(NamedTuple):
    """The deficit model and the tables that every kernel of the downwind solver reads.

    The parts that may be None (turbulence, yaw and the tape) are arguments of their own, because numba drops the
    branch `if part is not None` only for an argument.
    """

    deficit: Deficit
    turbines: TurbineArrays
    wind: WindArrays
    rules: FlowRules


@inline
def point_offsets(rules: FlowRules, point: int, diameter: float) -> tuple[float, float]:
    """Return a rotor point's offsets across and up from the hub, in m. Adding -0.0, unlike 0.0, compiles to nothing."""
    if len(rules.lateral) == 1:
        return -0.0, -0.0
    return rules.lateral[point] * diameter, rules.vertical[point] * diameter


def rotor_points(study: Study) -> tuple[Floats, Floats]:
    """Return the rotor points' offsets across and up, in diameters: a square grid from -1/4 to 1/4, as in FLORIS."""
    per_side = round(study.wake["rotor_points"] ** 0.5)
    line = np.linspace(-0.25, 0.25, per_side) if per_side > 1 else np.zeros(1)
    return np.repeat(line, per_side), np.tile(line, per_side)


def thrust_curves(study: Study) -> list[Curve]:
    """Return each turbine type's Ct curve, or a level curve if the wake model sets `constant_ct`."""
    constant = study.wake["constant_ct"]
    return [turbine.ct if constant is None else Curve.constant(constant) for turbine in study.turbine_types]


def power_table(study: Study) -> Piecewise:
    """Return the power curves of all the turbine types as one table, in W."""
    return Piecewise.of([turbine.power for turbine in study.turbine_types], SPEED_SPAN, SPEED_BUCKETS)


def turbine_arrays(study: Study) -> TurbineArrays:
    diameter = np.array([turbine.diameter for turbine in study.turbines])
    hub_height = np.array([turbine.hub_height for turbine in study.turbines])
    point_inflow = study.wind.speed_factor(hub_height[:, None] + diameter[:, None] * rotor_points(study)[1])
    scale, thrusts = study.wake["deficit_scale"], thrust_curves(study)
    pairs = [(turbine.power, ct) for ct, turbine in zip(thrusts, study.turbine_types, strict=True)]
    return TurbineArrays(
        kind=study.layout.types.astype(np.uint32),
        diameter=diameter,
        hub_height=hub_height,
        point_inflow=point_inflow,
        source_scale=study.wind.speed_factor(hub_height) if scale == "free" else np.ones(len(diameter)),
        target_scale=point_inflow if scale in ("target", "local-sheared") else np.ones_like(point_inflow),
        power=power_table(study),
        ct=Piecewise.of(thrusts, SPEED_SPAN, SPEED_BUCKETS),
        power_and_ct=CurvePairs.of(pairs, SPEED_SPAN, SPEED_BUCKETS),
    )


def state_weights(study: Study, priced: bool) -> Floats:
    """Return what one watt in each wind state gives in a year, in GWh or if `priced` in USD; (directions, speeds)."""
    weights = study.wind.probability * GWH_PER_WATT_YEAR
    if not priced:
        return weights
    if study.wind.price is None:
        raise InputError("the value of the energy needs a price for each wind state, and the wind has none")
    return weights * study.wind.price * 1e3


def wind_arrays(study: Study, priced: bool) -> WindArrays:
    wind = study.wind
    filling = ((0, 0), (0, padded(wind.speeds.shape[1]) - wind.speeds.shape[1]))
    ti = np.zeros_like(wind.speeds) if wind.turbulence_intensity is None else wind.turbulence_intensity
    return WindArrays(
        sin=np.sin(np.radians(wind.directions)),
        cos=np.cos(np.radians(wind.directions)),
        speed=np.pad(wind.speeds, filling, mode="edge"),
        ti=np.pad(ti, filling, mode="edge"),
        gwh_per_watt=np.pad(state_weights(study, priced), filling),
        one_speed=wind.speeds.shape[1] == 1,
    )


def _blows_at_cut_in(study: Study) -> bool:
    """Return whether some wind state lies exactly where a power curve jumps, as it does at the cut-in speed."""
    speeds, types = np.unique(study.wind.speeds), study.turbine_types
    free = (speeds * study.wind.speed_factor(turbine.hub_height) for turbine in types)
    return any(np.any(each.power(u) - each.power(u - 1e-7) > 100) for each, u in zip(types, free, strict=True))


def flow_rules(study: Study) -> FlowRules:
    wake = study.wake
    deficit = deficit_part(wake)
    lateral, vertical = rotor_points(study)
    whole_rotor = len(lateral) > 1 or deficit.covers_rotor or wake["turbulence"] != "off"
    sigmas = _SQUARED_SIGMAS if wake["superposition"] == "squared" else _LINEAR_SIGMAS
    return FlowRules(
        squared=wake["superposition"] == "squared",
        local=wake["deficit_scale"].startswith("local"),
        at_target=wake["deficit_scale"] == "target",
        ground_image=wake.has_ground_image,
        wec=1.0,
        start=deficit.start,
        sigmas=_CUT_IN_SIGMAS if not whole_rotor and _blows_at_cut_in(study) else sigmas,
        rotor_reach=0.5 if whole_rotor else 0.0,
        lateral=tuple(map(float, lateral)),
        vertical=tuple(map(float, vertical)),
    )
