"""Build the pairwise model by freezing each turbine type's wake at one thrust coefficient and turbulence intensity."""

import copy

import numpy as np

from wflo_mdao.physics.inputs.arrays import FlowRules, rotor_points, thrust_curves
from wflo_mdao.physics.inputs.speed_up import SpeedUpGrid
from wflo_mdao.physics.pairwise.expected_energy import (
    exact_curves,
    fit_response,
    sampled_curves,
    true_deficits,
    with_losses_fitted,
)
from wflo_mdao.physics.pairwise.kernels import loaded_state
from wflo_mdao.physics.pairwise.model import BUCKETS_PER_TURN, PairModel, prepare_sources
from wflo_mdao.physics.places.energy_map import energy_maps
from wflo_mdao.physics.simd.lanes import WIDTH, padded
from wflo_mdao.physics.simd.piecewise import Curves, Piecewise, Sampled
from wflo_mdao.physics.wakes import deficit_part
from wflo_mdao.physics.wakes.parts import SOURCE_FIELDS
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.study import Study

_TYPICAL_DEFICIT = 0.1
_SEARCH_SIGMAS = 3.5
_BLENDS = (0.0, 0.005, 0.015, 0.05, 0.15, 0.5, 5.0)


def wakes_are_independent(study: Study) -> bool:
    """Return whether the wakes that reach a turbine change its own wake only through its thrust coefficient."""
    wake = study.wake
    return wake["turbulence"] == "off" and not wake["deficit_scale"].startswith("local") and not study.steering


def freezing_is_exact(study: Study) -> bool:
    """Return whether the pairwise model gives the same energy for this study as the downwind solver does."""
    wake, ti = study.wake, study.wind.turbulence_intensity
    constant_ct = all(np.all(ct.coefficients == ct.coefficients[0]) for ct in thrust_curves(study.joined()))
    one_ti = not wake.needs_turbulence or (ti is not None and np.ptp(ti) == 0)
    one_point = wake["rotor_points"] == 1 and not wake.has_ground_image  # the pairwise model leaves images out
    return bool(constant_ct and one_ti and one_point and wakes_are_independent(study) and study.speed_up is None)


class FrozenWakes:
    """The tables of a `PairModel` that are slow to build and do not depend on the flow rules.

    `weights` is what one watt in each wind state gives in a year; shape (directions, speeds).
    """

    def __init__(self, study: Study, weights: Floats) -> None:
        self._neighbours, study = study.neighbour_positions, study.joined()
        self._study, self._kind = study, study.layout.types.astype(np.uint32)
        self._tables: dict[str, Curves] = {}  # built on first use, and shared with every copy
        self._angles, self._headings = _headings(study.wind.directions)
        self._heading_range = _heading_range(self._angles)
        heights = np.array([[turbine.hub_height] for turbine in study.turbine_types])
        self._diameter = np.array([turbine.diameter for turbine in study.turbine_types])
        self._hub_inflow = study.wind.speed_factor(heights[:, 0])
        points = study.wind.speed_factor(heights + self._diameter[:, None] * rotor_points(study)[1])
        self._inflow = np.cbrt(np.mean(points**3, axis=1))
        self._free = [study.wind.speeds * inflow for inflow in self._inflow]
        self._weights = (weights, self._headings, len(self._angles))
        self._ct, self._ti = self._freeze()
        self._maps, self._heading_layers, self._response = self._speed_up_response()

    def exact_model(self, rules: FlowRules) -> PairModel:
        """Return the pairwise model with exact energy tables, which is the true model if `freezing_is_exact`."""
        if "exact" not in self._tables:
            self._tables["exact"] = self._exact_table()
        return self._model(rules, self._tables["exact"])

    def of_types(self, types: Ints) -> "FrozenWakes":
        """Return a copy for another set of the same study's turbines, given by their types. It shares the tables."""
        other = copy.copy(self)
        other._kind = np.r_[types, self._kind[len(self._kind) - self._neighbours.shape[1] :]].astype(np.uint32)
        return other

    def search_model(self, rules: FlowRules, example: tuple[Floats, ...] | None = None) -> PairModel:
        """Return the quick model. It cuts wakes off sooner and samples its tables, which makes it twice as quick.

        `example` is one layout solved by the true model: x, y, the rotor speeds divided by any speed-up, and the power
        in W. The blend and the energy tables are fitted to that layout, and so take in the mean effect of all that
        freezing leaves out.
        """
        blank = Sampled(np.zeros((len(self._free) * len(self._angles), 3)))
        model = self._model(rules._replace(sigmas=_SEARCH_SIGMAS, squared=rules.squared or bool(example)), blank)
        if not example:
            if "sampled" not in self._tables:
                unfitted = [np.broadcast_to([1.0, 0.0], (*free.shape, 2)) for free in self._free]
                self._tables["sampled"] = self._with_table(model, unfitted).expected
            return model._replace(expected=self._tables["sampled"])
        x, y, speeds, watts = example
        true_energy = self.energy_by_heading(watts)
        if isinstance(self._study.speed_up, ResourceGrid):
            model = model._replace(expected=self.search_model(rules).expected)
            fits = [_fitted_to_energy(model._replace(blend=blend), x, y, true_energy) for blend in _BLENDS]
        else:
            deficits = [true_deficits(free, speeds[model.kind == kind]) for kind, free in enumerate(self._free)]
            fits = [self._fitted(model._replace(blend=blend), x, y, deficits) for blend in _BLENDS]
        return min(fits, key=lambda fit: float(np.sum((loaded_state(fit, x, y)[0].energy - true_energy) ** 2)))

    def energy_by_heading(self, watts: Floats) -> Floats:
        """Return the energy that each turbine's power by wind state gives; shape (turbines, headings)."""
        energy = np.zeros((len(self._angles), len(watts)))
        np.add.at(energy, self._headings, np.einsum("tds,ds->dt", watts, self._weights[0]))
        return energy.T

    def _fitted(self, model: PairModel, x: Floats, y: Floats, deficits: list[Floats]) -> PairModel:
        """Return the model with its energy tables fitted to the true `deficits` of one layout, type by type."""
        total = loaded_state(model, x, y)[0].total[:, self._headings]
        frozen = np.sqrt(total + model.blend**2 / 4) - model.blend / 2
        each = enumerate(zip(self._free, deficits, strict=True))
        return self._with_table(model, [fit_response(free, frozen[model.kind == k], true) for k, (free, true) in each])

    def _with_table(self, model: PairModel, responses: list[Floats]) -> PairModel:
        """Return the model with sampled energy tables, given the result of `fit_response` for each turbine type."""
        each = zip(self._study.turbine_types, self._free, responses, strict=True)
        samples = [sampled_curves(turbine.power, free, response, *self._weights) for turbine, free, response in each]
        return model._replace(expected=Sampled.of(np.vstack(samples)))

    def _exact_table(self) -> Piecewise:
        each = zip(self._study.turbine_types, self._free, strict=True)
        curves = [curve for turbine, free in each for curve in exact_curves(turbine.power, free, *self._weights)]
        return Piecewise.of(curves, span=1.0, n_buckets=min(8 * max(len(curve.knots) for curve in curves) + 1, 2048))

    def _model(self, rules: FlowRules, expected: Curves) -> PairModel:
        study, used = self._study, ~np.isnan(self._angles)
        scale = study.wake["deficit_scale"]
        of_source = np.ones_like(self._inflow) if scale == "target" else self._hub_inflow
        of_target = np.ones_like(self._inflow) if scale in ("target", "local-sheared") else 1 / self._inflow
        model = PairModel(
            deficit=deficit_part(study.wake),
            rules=rules,
            sin=np.where(used, np.sin(np.radians(self._angles)), 0),
            cos=np.where(used, np.cos(np.radians(self._angles)), 0),
            heading_range=self._heading_range,
            block_heading=(np.arange(0, 3 * len(used) + 8 * WIDTH, WIDTH) % len(used)).astype(np.uint32),
            opposite=np.roll(np.arange(len(used), dtype=np.uint32), len(used) // 2),
            kind=self._kind,
            neighbours=self._neighbours,
            diameter=self._diameter,
            hub_height=np.array([turbine.hub_height for turbine in study.turbine_types]),
            source=np.zeros((len(self._ct), SOURCE_FIELDS, WIDTH)),
            scale=np.outer(of_source, of_target),
            reach=np.zeros(2),
            blend=0.0,
            speed_up=self._maps,
            heading_layers=self._heading_layers,
            response=self._response,
            expected=expected,
        )
        prepare_sources(model, self._ct, self._ti)
        model.reach[0] += rules.rotor_reach * self._diameter.max()
        return model

    def _speed_up_response(self) -> tuple[SpeedUpGrid, Floats, Floats]:
        """Return a `PairModel`'s `speed_up`, `heading_layers` and `response`: how the place changes the energy."""
        speed_up, n_headings = self._study.speed_up, len(self._angles)
        response = np.zeros((len(self._free), 2, n_headings))
        if speed_up is None:
            return SpeedUpGrid.of(None), np.zeros((0, n_headings)), response
        if isinstance(speed_up, ResourceGrid):  # its maps are factors on the energy already
            maps, shares = energy_maps(self._study, self._weights[0], self._inflow)
            layers, response[:, 0] = np.zeros((shares.shape[1], n_headings)), 1.0
            layers[:, self._headings] = shares.T
            return maps, layers, response
        excess = np.linspace(min(speed_up.factors.min() - 1, -0.01), max(speed_up.factors.max() - 1, 0.01), 9)
        for kind, (turbine, free) in enumerate(zip(self._study.turbine_types, self._free, strict=True)):
            # At a typical waked speed, where a turbine above its rated speed still gains from more wind.
            watts = turbine.power((1 + np.r_[0, excess])[:, None, None] * free * (1 - _TYPICAL_DEFICIT / 2))
            energy = np.zeros((n_headings, len(watts)))
            np.add.at(energy, self._headings, np.einsum("fds,ds->df", watts, self._weights[0]))
            gain = np.divide(
                energy[:, 1:], energy[:, :1], out=np.ones((n_headings, len(excess))), where=energy[:, :1] > 0
            )
            response[kind] = np.linalg.lstsq(np.column_stack([excess, excess**2]), gain.T - 1)[0]
        layers = np.ascontiguousarray(speed_up.direction_weights(np.nan_to_num(self._angles)).T)
        return SpeedUpGrid.of(speed_up), layers, response

    def _freeze(self) -> tuple[Floats, float]:
        """Return the frozen Ct of each turbine type, and the frozen turbulence intensity.

        Both are means over the wind states, each weighted by the energy that a typical wake costs in that state.
        """
        study, wind = self._study, self._study.wind
        frozen_ct, stakes = [], []
        for turbine, ct, free in zip(study.turbine_types, thrust_curves(study), self._free, strict=True):
            waked = free * (1 - _TYPICAL_DEFICIT)
            # A neighbour makes no power, but its wakes cost the farm's own.
            power = turbine.power if turbine.power.coefficients.any() else study.turbine_types[0].power
            stakes.append(np.maximum(power(free) - power(waked), 0) * np.abs(self._weights[0]) + 1e-40)
            frozen_ct.append(np.average(ct(free) + ct(waked), weights=stakes[-1]) / 2)
        ti = wind.turbulence_intensity
        return np.array(frozen_ct), 0.0 if ti is None else float(np.average(ti, weights=sum(stakes)))


def _fitted_to_energy(model: PairModel, x: Floats, y: Floats, energy: Floats) -> PairModel:
    """Return the model with the losses in its sampled tables fitted to the true `energy` by turbine and heading.

    On a resource grid a fit to the rotor speeds would follow the sheltered turbines, which lose the largest share of
    their speed and have the least energy to lose.
    """
    assert isinstance(model.expected, Sampled)
    state, tables = (
        loaded_state(model, x, y)[0],
        model.expected.samples.reshape(len(model.diameter), len(model.sin), -1),
    )
    free = state.boost[:-1] * tables[model.kind, :, 0]
    of_kind = [model.kind == kind for kind in range(len(tables))]
    fitted = [
        with_losses_fitted(t, free[own], state.energy[own], energy[own]) for t, own in zip(tables, of_kind, strict=True)
    ]
    return model._replace(expected=Sampled(np.vstack(fitted)))


def _headings(directions: Floats) -> tuple[Floats, Ints]:
    """Return each heading's angle in degrees (NaN if it only pads a block), and the heading of each wind direction."""
    rounded = np.round(directions, 10) % 360
    axes, axis = np.unique(np.round(rounded % 180, 10), return_inverse=True)
    half = np.r_[axes, np.full(padded(len(axes)) - len(axes), np.nan)]
    return np.r_[half, half + 180], axis + len(half) * (rounded >= 180)


def _heading_range(angles: Floats) -> Ints:
    """Return the field `heading_range` of a `PairModel`. It counts through two turns, so that a run may pass north."""
    used = np.flatnonzero(~np.isnan(angles))
    unrolled = np.r_[angles[used], angles[used] + 360, 720]
    headings = np.r_[used, used + len(angles), 2 * len(angles)]
    edges = np.arange(2 * BUCKETS_PER_TURN + 1) * 360 / BUCKETS_PER_TURN
    first = headings[np.searchsorted(unrolled, edges[:-1])]
    end = np.r_[0, headings + 1][np.searchsorted(unrolled, edges[1:])]
    return np.column_stack([first, end])
