"""Freeze each turbine type's wake at one thrust and turbulence, which gives the model of `pairs.py`."""

from functools import cached_property
from math import comb

import numpy as np

from wflo_mdao.physics.arrays import GWH_PER_WATT_YEAR, FlowRules, rotor_points, thrust_curves
from wflo_mdao.physics.deficits import DEFICITS
from wflo_mdao.physics.deficits.parts import SOURCE_FIELDS
from wflo_mdao.physics.lanes import WIDTH, padded
from wflo_mdao.physics.pairs import BUCKETS_PER_TURN, PairModel, prepare_sources
from wflo_mdao.physics.piecewise import Curves, Piecewise, Sampled
from wflo_mdao.plant.curve import N_COEFFICIENTS, Curve
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.values import Floats, Ints

_TYPICAL_DEFICIT = 0.1
_SEARCH_SIGMAS = 3.5


def freezing_is_exact(study: Study) -> bool:
    wake, ti = study.wake, study.wind.turbulence_intensity
    constant_ct = all(np.all(ct.coefficients == ct.coefficients[0]) for ct in thrust_curves(study))
    one_ti = not wake.needs_turbulence or (ti is not None and np.ptp(ti) == 0)
    independent = wake["turbulence"] == "off" and not wake["deficit_scale"].startswith("local")
    return bool(constant_ct and one_ti and independent and wake["rotor_points"] == 1)


class FrozenWakes:
    """The part of a PairModel that is slow to build and does not depend on the flow rules."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._angles, self._slots = _slots(study.wind.directions)
        self._slot_range = _slot_range(self._angles)
        heights = np.array([[turbine.hub_height] for turbine in study.turbine_types])
        self._diameter = np.array([turbine.diameter for turbine in study.turbine_types])
        self._hub_inflow = study.wind.speed_factor(heights[:, 0])
        points = study.wind.speed_factor(heights + self._diameter[:, None] * rotor_points(study)[1])
        self._inflow = np.cbrt(np.mean(points**3, axis=1))
        self._ct, self._ti, self._curves = self._freeze()

    def exact_model(self, rules: FlowRules) -> PairModel:
        return self._model(rules, self._piecewise)

    def search_model(self, rules: FlowRules) -> PairModel:
        """Narrower wakes and a sampled power table: twice as quick, and off by about 1e-5 of the AEP."""
        return self._model(rules._replace(sigmas=_SEARCH_SIGMAS), self._sampled)

    @cached_property
    def _piecewise(self) -> Piecewise:
        return Piecewise.of(self._curves, span=1.0, n_buckets=512)

    @cached_property
    def _sampled(self) -> Sampled:
        return Sampled.of(self._curves, n_cells=200)

    def _model(self, rules: FlowRules, expected: Curves) -> PairModel:
        study, used = self._study, ~np.isnan(self._angles)
        scale = study.wake["deficit_scale"]
        of_source = np.ones_like(self._inflow) if scale == "target" else self._hub_inflow
        of_target = np.ones_like(self._inflow) if scale in ("target", "local-sheared") else 1 / self._inflow
        model = PairModel(
            deficit=DEFICITS[study.wake["deficit"]].from_settings(study.wake),
            rules=rules,
            sin=np.where(used, np.sin(np.radians(self._angles)), 0),
            cos=np.where(used, np.cos(np.radians(self._angles)), 0),
            slot_range=self._slot_range,
            block_slot=(np.arange(0, 3 * len(used) + 8 * WIDTH, WIDTH) % len(used)).astype(np.uint32),
            kind=study.layout.types.astype(np.uint32),
            diameter=self._diameter,
            hub_height=np.array([turbine.hub_height for turbine in study.turbine_types]),
            source=np.zeros((len(self._ct), SOURCE_FIELDS, WIDTH)),
            scale=np.outer(of_source, of_target),
            reach=np.zeros(2),
            expected=expected,
        )
        prepare_sources(model, self._ct, self._ti)
        model.reach[0] += rules.rotor_reach * self._diameter.max()
        return model

    def _freeze(self) -> tuple[Floats, float, list[Curve]]:
        """Average Ct and turbulence over the wind states, each weighted by the energy that a wake costs in it."""
        study, wind = self._study, self._study.wind
        frozen_ct, curves, all_stakes = [], [], []
        for turbine, ct, inflow in zip(study.turbine_types, thrust_curves(study), self._inflow, strict=True):
            free = wind.speeds * inflow
            stake = np.maximum(turbine.power(free) - turbine.power(free * (1 - _TYPICAL_DEFICIT)), 0)
            stake = stake * wind.probability + 1e-30
            thrust = ct(free * (1 - _TYPICAL_DEFICIT / 4))  # most wakes come from turbines in little wake themselves
            frozen_ct.append(np.average(thrust, weights=stake))
            # Where the true Ct is lower than the frozen one, the same frozen deficit slows the wind less.
            strength = thrust / frozen_ct[-1] if frozen_ct[-1] > 0 else thrust
            curves += _expected_energy(turbine.power, free, free * strength, wind.probability, self._slots, len(self._angles))
            all_stakes.append(stake)
        ti = wind.turbulence_intensity
        frozen_ti = 0.0 if ti is None else float(np.average(ti, weights=sum(all_stakes)))
        return np.array(frozen_ct), frozen_ti, curves


def _slots(directions: Floats) -> tuple[Floats, Ints]:
    """The angle of every slot, NaN where it only fills up a block, and the slot of every direction."""
    rounded = np.round(directions, 10) % 360
    axes, axis = np.unique(np.round(rounded % 180, 10), return_inverse=True)
    half = np.r_[axes, np.full(padded(len(axes)) - len(axes), np.nan)]
    return np.r_[half, half + 180], axis + len(half) * (rounded >= 180)


def _slot_range(angles: Floats) -> Ints:
    """Slots are counted on through a second turn, so that a run may pass north."""
    used = np.flatnonzero(~np.isnan(angles))
    unrolled = np.r_[angles[used], angles[used] + 360, 720]
    slots = np.r_[used, used + len(angles), 2 * len(angles)]
    edges = np.arange(2 * BUCKETS_PER_TURN + 1) * 360 / BUCKETS_PER_TURN
    first = slots[np.searchsorted(unrolled, edges[:-1])]
    end = np.r_[0, slots + 1][np.searchsorted(unrolled, edges[1:])]
    return np.column_stack([first, end])


def _expected_energy(
    power: Curve, free: Floats, slowing: Floats, probability: Floats, slots: Ints, n_slots: int
) -> list[Curve]:
    """For every slot, GWh against the deficit d when the speeds are `free - slowing * d`. This is exact."""
    rows: dict[bytes, list[tuple[int, Floats]]] = {}
    states_of = {}
    for slot in range(n_slots):
        here = slots == slot
        states = np.array([free[here].ravel(), slowing[here].ravel()])
        states_of[states.tobytes()] = states
        rows.setdefault(states.tobytes(), []).append((slot, probability[here].ravel() * GWH_PER_WATT_YEAR))
    curves = {}
    for key, members in rows.items():  # directions mostly share their speeds, and then their pieces too
        knots, pieces = _power_against_deficit(power, *states_of[key])
        curves |= {slot: Curve(knots, np.tensordot(weights, pieces, 1)) for slot, weights in members}
    return [curves[slot] for slot in range(n_slots)]


def _power_against_deficit(power: Curve, free: Floats, slowing: Floats) -> tuple[Floats, Floats]:
    """Knots in the deficit, and coefficients on the axes (state, piece, power of the deficit)."""
    slowed = slowing > 0
    knots = np.unique((free[slowed, None] - power.knots) / slowing[slowed, None])
    knots = knots[knots > 0]
    middles = (np.r_[0, knots] + np.r_[knots, 2 * knots.max(initial=0) + 1]) / 2
    substitution = np.zeros((len(free), N_COEFFICIENTS, N_COEFFICIENTS))
    for degree in range(N_COEFFICIENTS):
        for taken in range(degree + 1):
            substitution[:, degree, taken] = comb(degree, taken) * free ** (degree - taken) * (-slowing) ** taken
    return knots, power.pieces_at(free[:, None] - slowing[:, None] * middles) @ substitution
