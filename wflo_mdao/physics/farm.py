"""The flow through a study's farm: speeds, energy and their derivatives at any positions."""

import copy
import threading
from functools import cached_property
from typing import Any

import numpy as np

from wflo_mdao.physics import pairs, sweep
from wflo_mdao.physics.arrays import flow_rules, turbine_arrays, wind_arrays
from wflo_mdao.physics.deficits import deficit_part
from wflo_mdao.physics.frozen import FrozenWakes, freezing_is_exact
from wflo_mdao.physics.lanes import WIDTH
from wflo_mdao.physics.power import power_and_slope
from wflo_mdao.physics.tape import new_tape
from wflo_mdao.physics.threads import available_cores, map_chunks
from wflo_mdao.physics.turbulence import turbulence_part
from wflo_mdao.plant.errors import InputError
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.values import Floats, positive_number, require

_NO_SPEEDS = np.zeros((0, 0, 0))
_WORK_PER_CHUNK = 400_000  # pairs x directions x blocks of speeds: a few hundred microseconds


class _Scratch(threading.local):
    """Work arrays, kept for each thread and left behind by pickling."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return _Scratch, ()


class Farm:
    """Positions are in m and energy is in GWh a year. Speeds are on the axes (turbine, direction, speed).

    Derivatives by the inputs come as one vector: every x, every y, then the WEC factor.
    """

    def __init__(self, study: Study, threads: int | None = None) -> None:
        self.study = study
        self.threads = threads or available_cores()
        self.rules = flow_rules(study)
        self._turbines = turbine_arrays(study)
        self._wind = wind_arrays(study)
        self._deficit = deficit_part(study.wake)
        self._turbulence = turbulence_part(study.wake)
        self.freezes_exactly = freezing_is_exact(study)
        self._scratch = _Scratch()
        n, n_directions = study.n_turbines, len(self._wind.sin)
        self._n_blocks = self._wind.speed.shape[1] // WIDTH
        work = n * n / 2 * n_directions
        n_chunks = int(np.clip(work * self._n_blocks / _WORK_PER_CHUNK, 1, min(n_directions, 64)))
        self._direction_edges = np.linspace(0, n_directions, n_chunks + 1).astype(int).tolist()
        # Each chunk of pairs sums into a table of its own, so these chunks are larger and fewer.
        n_chunks = int(np.clip(work / (4 * _WORK_PER_CHUNK), 1, 8))
        self._turbine_edges = (n * np.sqrt(np.linspace(0, 1, n_chunks + 1))).round().astype(int).tolist()

    def variant(self, *, wec_factor: float | None = None, threads: int | None = None) -> "Farm":
        """The same farm with widened wakes or another thread count. It shares this one's tables."""
        if self.freezes_exactly:
            _ = self.frozen
        other = copy.copy(self)
        other.threads = threads or self.threads
        if wec_factor is not None and wec_factor != self.rules.wec:
            other.rules = self.rules._replace(wec=positive_number("wec_factor", wec_factor))
            vars(other).pop("pair_model", None)
        return other

    @cached_property
    def frozen(self) -> FrozenWakes:
        return FrozenWakes(self.study)

    @cached_property
    def pair_model(self) -> pairs.PairModel:
        return self.frozen.exact_model(self.rules)

    def search_model(self, x: Floats, y: Floats) -> pairs.PairModel:
        """A quick pair model, fitted to the true one at these positions unless it matches that everywhere."""
        if self.freezes_exactly:
            return self.frozen.search_model(self.rules)
        speeds = self.speeds(x, y)
        return self.frozen.search_model(self.rules, (x, y, speeds, power_and_slope(self._turbines, speeds)[0]))

    @cached_property
    def ideal_turbine_aep(self) -> Floats:
        """Each turbine's energy if it stood alone."""
        inflow = np.cbrt(np.mean(self._turbines.point_inflow**3, axis=1))
        kinds, example, kind_of = np.unique(self._turbines.kind, return_index=True, return_inverse=True)
        powers = [
            self.study.turbine_types[k].power(self._wind.speed * inflow[i]) for k, i in zip(kinds, example, strict=True)
        ]
        return np.array([np.sum(power * self._wind.gwh_per_watt) for power in powers])[kind_of]

    def turbine_aep(self, x: Floats, y: Floats) -> Floats:
        x, y = self._centred(x, y)
        if self.freezes_exactly:
            return self._pair_energy(x, y, np.zeros(0))[0]
        return self._solve(x, y, _NO_SPEEDS)

    def turbine_aep_reverse(self, x: Floats, y: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
        """Each turbine's energy, and the gradient of their sum, weighted if `weights` are given."""
        x, y = self._centred(x, y)
        weights = np.ones(len(x)) if weights is None else np.array(weights, dtype=float)
        if not self.freezes_exactly:
            return self._differentiate(x, y, _NO_SPEEDS, weights=weights)
        energy, d_total = self._pair_energy(x, y, weights)

        def chunk(first: int, last: int) -> Floats:
            d_inputs = np.zeros(2 * len(x) + 1)
            pairs.reverse_pairs(self.pair_model, self._pair_state(x, y), first, last, d_total, d_inputs)
            return d_inputs

        return energy, np.sum(map_chunks(chunk, self._turbine_edges, self.threads), axis=0)

    def turbine_aep_forward(self, x: Floats, y: Floats, d_inputs: Floats) -> Floats:
        return self._differentiate(*self._centred(x, y), _NO_SPEEDS, tangent=d_inputs)[1]

    def speeds(self, x: Floats, y: Floats) -> Floats:
        speeds = self._new_speeds()
        self._solve(*self._centred(x, y), speeds)
        return speeds[:, :, : self.study.wind.speeds.shape[1]]

    def speeds_forward(self, x: Floats, y: Floats, d_inputs: Floats) -> Floats:
        d_speeds = self._new_speeds()
        self._differentiate(*self._centred(x, y), d_speeds, tangent=d_inputs)
        return d_speeds[:, :, : self.study.wind.speeds.shape[1]]

    def speeds_reverse(self, x: Floats, y: Floats, d_speeds: Floats) -> Floats:
        seed = self._new_speeds()
        seed[:, :, : d_speeds.shape[2]] = d_speeds
        return self._differentiate(*self._centred(x, y), seed, weights=np.zeros(len(x)))[1]

    def _centred(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Positions from the first turbine, which keeps the precision that map coordinates would lose."""
        for name, values in (("x_turbines", x), ("y_turbines", y)):
            if np.shape(values) != (self.study.n_turbines,):
                raise InputError(f"{name} has shape {np.shape(values)}, for {self.study.n_turbines} turbines")
            if not np.abs(values).max() < 1e100:
                require(name, values, np.abs(values) < 1e100, "a finite position")
        return np.subtract(x, x[0], dtype=float), np.subtract(y, y[0], dtype=float)

    def _new_speeds(self) -> Floats:
        return np.zeros((self.study.n_turbines, *self._wind.speed.shape))

    def _sweep_arguments(self) -> tuple[Any, ...]:
        if not hasattr(self._scratch, "work"):
            self._scratch.work = sweep.new_work(self.study.n_turbines, self._n_blocks, len(self.rules.lateral))
        return self._deficit, self._turbulence, self._turbines, self._wind, self.rules, self._scratch.work

    def _solve(self, x: Floats, y: Floats, speeds: Floats) -> Floats:
        def chunk(first: int, last: int) -> Floats:
            energy = np.zeros(len(x))
            sweep.solve(*self._sweep_arguments(), x, y, first, last, energy, speeds)
            return energy

        return np.sum(map_chunks(chunk, self._direction_edges, self.threads), axis=0)

    def _differentiate(
        self, x: Floats, y: Floats, d_speeds: Floats, *, tangent: Floats | None = None, weights: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Energy, and the forward product with `tangent` or the reverse product with `weights`."""
        n, reverse, scratch = len(x), tangent is None, self._scratch
        shape = (n, self._n_blocks, len(self.rules.lateral), self._turbulence is not None)

        def chunk(first: int, last: int) -> tuple[Floats, Floats]:
            energy = np.zeros(n)
            d_inputs = np.zeros(2 * n + 1) if reverse else np.array(tangent, dtype=float)
            d_energy = np.zeros(n) if weights is None else weights
            if not hasattr(scratch, "tape"):
                scratch.tape = new_tape(8 * n, *shape)
            while True:
                first = sweep.differentiate(
                    *self._sweep_arguments(),
                    scratch.tape,
                    x,
                    y,
                    first,
                    last,
                    reverse,
                    d_inputs,
                    d_speeds,
                    d_energy,
                    energy,
                )
                if first == last:
                    return energy, d_inputs if reverse else d_energy
                scratch.tape = new_tape(2 * len(scratch.tape.source), *shape)

        energies, products = zip(*map_chunks(chunk, self._direction_edges, self.threads), strict=True)
        return np.sum(energies, axis=0), np.sum(products, axis=0)

    def _pair_state(self, x: Floats, y: Floats) -> pairs.PairState:
        if not hasattr(self._scratch, "pairs"):
            self._scratch.pairs = pairs.new_state(self.pair_model)
        state: pairs.PairState = self._scratch.pairs
        state.x[: len(x)], state.y[: len(y)] = x, y
        return state

    def _pair_energy(self, x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats]:
        model, state = self.pair_model, self._pair_state(x, y)
        if not hasattr(self._scratch, "totals"):
            self._scratch.totals = {edge: np.zeros_like(state.total) for edge in self._turbine_edges[1:-1]}
        totals = self._scratch.totals | {0: state.total}

        def chunk(first: int, last: int) -> None:
            pairs.add_pairs(model, self._pair_state(x, y)._replace(total=totals[first]), first, last)

        map_chunks(chunk, self._turbine_edges, self.threads)
        for total in self._scratch.totals.values():
            np.add(state.total, total, out=state.total)
        d_total = state.total  # each entry is read before it is overwritten
        pairs.convert_totals(model, state, weights, d_total)
        return state.energy.sum(axis=1), d_total
