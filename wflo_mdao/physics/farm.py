"""The way into the physics: a farm's wind speeds, energy and derivatives at any turbine positions."""

import copy
from functools import cached_property
from typing import Self

import numpy as np

from wflo_mdao.physics.curl.solver import CurlSolver
from wflo_mdao.physics.downwind.solver import NO_SPEEDS, DownwindSolver, FlowSolver
from wflo_mdao.physics.inputs.arrays import flow_rules, state_weights
from wflo_mdao.physics.inputs.case import Case, Placed
from wflo_mdao.physics.inputs.exposed import ExposedArrays, for_wake
from wflo_mdao.physics.inputs.power import power_and_slope
from wflo_mdao.physics.inputs.speed_up import Inflow
from wflo_mdao.physics.inputs.vector import InputVector
from wflo_mdao.physics.pairwise.frozen import FrozenWakes, freezing_is_exact
from wflo_mdao.physics.pairwise.model import PairModel
from wflo_mdao.physics.pairwise.solver import PairSolver
from wflo_mdao.physics.places.solver import LocalEnergy, LocalRoseSolver
from wflo_mdao.physics.simd.scratch import Scratch
from wflo_mdao.physics.simd.threads import available_cores
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.checks.values import Floats, Ints, positive_number, require
from wflo_mdao.plant.resource.grid import ResourceGrid
from wflo_mdao.plant.study import Study

_EVEN_SITE = np.zeros((0, 0, 0))
_MOST_TURBINES_KEPT = 3000  # in the subsets that each thread keeps


class Farm:
    """The flow through a study's farm, with no turbine yawed. `yawed_farms.py` has the farms that yaw.

    Positions `x` and `y` are in m, with shape (turbines,). Energy is in GWh a year, or in USD a year if `priced`. Wind
    speeds are in m/s, with shape (turbines, directions, speeds). Derivatives by the inputs come as one vector, which
    the attribute `inputs` can split by name (see `inputs/vector.py`).

    The solvers treat the turbines of neighbouring farms as further turbines, and the results here leave them out.
    `threads` is the most threads that one evaluation uses; the default is one for each core.
    """

    def __init__(self, study: Study, threads: int | None = None, priced: bool = False) -> None:
        if study.wake.is_floris:
            raise InputError(f"wake preset {study.wake.preset!r} is FLORIS itself, which only FlorisComp runs")
        if len(study.wakes) > 1:
            raise InputError("wind speeds and yaw angles belong to one wake model, and the study lists several")
        self.study, self.priced = study, priced
        self.threads = threads or available_cores()
        self._n, self._neighbours, joined = study.n_turbines, study.neighbour_positions, study.joined()
        self.inputs, self._joined_inputs = InputVector(self._n), InputVector(joined.n_turbines)
        self._own_inputs = self._joined_inputs.places_of(np.arange(self._n))
        self.rules = flow_rules(joined)
        self.freezes_exactly = freezing_is_exact(study)
        self._flow: FlowSolver = (CurlSolver if study.wake.preset == "gch" else DownwindSolver)(joined, priced)
        self._local = LocalEnergy(joined, priced) if isinstance(study.speed_up, ResourceGrid) else None
        self._downwind = LocalRoseSolver(self._flow, self._local) if self._local else self._flow
        self._inflow = Inflow(study.speed_up, study.wind.directions) if study.speed_up else None
        self._whole: Farm | None = None
        self._subsets = Scratch()
        self._exposed: ExposedArrays | None = None

    def variant(self, *, wec_factor: float | None = None, threads: int | None = None) -> Self:
        """Return this farm with widened wakes or another number of threads. The two farms share their tables."""
        if self.freezes_exactly:
            _ = self._pairs
        other = copy.copy(self)
        other.threads = threads or self.threads
        if wec_factor is not None and wec_factor != self.rules.wec:
            other.rules = self.rules._replace(wec=positive_number("wec_factor", wec_factor))
            vars(other).pop("_pairs", None)
        return other

    def for_study(self, study: Study) -> Self:
        """Return a farm with this one's threads and wake widening, for the same study with other exposed values."""
        other = type(self)(study, self.threads, self.priced)
        other.rules = other.rules._replace(wec=self.rules.wec)
        other._flow.share_scratch(self._flow)
        return other

    def solved_downwind(self) -> Self:
        """Return this farm without the pairwise solver, whose tables are too slow to build for every new turbine."""
        if not self.freezes_exactly:
            return self
        other = copy.copy(self)
        other.freezes_exactly, other._subsets = False, Scratch()
        return other

    def carrying(self, exposed: ExposedArrays) -> Self:
        """Return a farm whose forward products also read `exposed`, and whose reverse products add to it."""
        other = copy.copy(self)
        other.freezes_exactly, other._exposed = False, for_wake(exposed, self.study.wake)
        return other

    def subset(self, indices: Ints) -> Self:
        """Return the farm of only these turbines, in this order. It shares the tables that are slow to build."""
        types, fixed = self.study.layout.types[indices], self.study.layout.fixed[indices]
        kept: dict[tuple[bytes, float], Self] = vars(self._subsets).setdefault("farms", {})
        if (key := (types.tobytes() + fixed.tobytes(), self.rules.wec)) not in kept:
            if len(kept) * len(types) > _MOST_TURBINES_KEPT:
                del kept[next(iter(kept))]
            layout, spacing = self.study.layout.subset(indices), self.study.ellipse or self.study.min_spacing
            study = self.study.replace(layout=layout, count_range=None, economics=None, spacing=spacing)
            kept[key] = type(self)(study, priced=self.priced)
            kept[key].rules, kept[key]._whole = self.rules, self._whole or self
            kept[key].freezes_exactly = self.freezes_exactly
        return kept[key].variant(threads=self.threads)

    @property
    def pair_model(self) -> PairModel:
        """The model of independent wakes with exact energy tables. It equals the true model if `freezes_exactly`."""
        return self._pairs.model

    def search_model(self, x: Floats | None = None, y: Floats | None = None) -> PairModel:
        """Return the quick model that searches use to rescore one move.

        If positions are given, the quick model is fitted to the true model at that layout. No fit is needed, or made,
        where freezing the wakes is exact.
        """
        if self.freezes_exactly or x is None or y is None:
            return self._frozen.search_model(self.rules)
        return self._frozen.search_model(self.rules, self.example(x, y))

    def example(self, x: Floats, y: Floats) -> tuple[Floats, ...]:
        """Return a layout as the true model solves it, in the form to which `FrozenWakes` fits the quick model."""
        speeds, (x, y) = self._facing_speeds(x, y), self._with_neighbours(x, y)
        return x, y, speeds / self._speed_up(x, y), self._watts(x, y, speeds)

    def ideal_turbine_aep(self, x: Floats, y: Floats) -> Floats:
        """Return each turbine's energy without any wakes; shape (turbines,)."""
        points, wind = self._downwind.turbines.point_inflow[: self._n], self._downwind.wind
        inflow = np.cbrt(np.mean(points**3, axis=1))[:, None, None] * self._speed_up(x, y)
        if self._local:
            return self._local.unwaked_energy(x, y, inflow[:, :, 0], self.study.wind.speeds[0])
        # One turbine at a time, since a large farm's table of wind states would take much memory. Most are alike.
        alike = np.column_stack([self.study.layout.types, inflow[:, :, 0]])
        _, firsts, like = np.unique(alike, axis=0, return_index=True, return_inverse=True)
        turbines = self.study.turbines
        return np.array([np.sum(turbines[i].power(wind.speed * inflow[i]) * wind.gwh_per_watt) for i in firsts])[like]

    def turbine_aep(self, x: Floats, y: Floats) -> Floats:
        """Return each turbine's energy after wakes; shape (turbines,)."""
        case = self._case(x, y)
        return (self._pairs.energy(case) if self.freezes_exactly else self._downwind.solve(case))[: self._n]

    def state_power(self, x: Floats, y: Floats) -> Floats:
        """Return the whole farm's power after wakes in W; shape (directions, speeds)."""
        return self._watts(*self._with_neighbours(x, y), self._facing_speeds(x, y))[: self._n].sum(axis=0)

    def turbine_aep_reverse(self, x: Floats, y: Floats, weights: Floats | None = None) -> tuple[Floats, Floats]:
        """Return each turbine's energy, and the gradient of their sum, which is weighted if `weights` are given."""
        case, weights = self._case(x, y), self._weights(1.0 if weights is None else weights)
        if self.freezes_exactly:
            energy, d_inputs = self._pairs.reverse(case, weights)
        else:
            energy, d_inputs = self._downwind.differentiate(case, NO_SPEEDS, weights=weights)
        return energy[: self._n], d_inputs[self._own_inputs]

    def turbine_aep_forward(self, x: Floats, y: Floats, d_inputs: Floats) -> Floats:
        """Return the change in each turbine's energy for the change `d_inputs`, to first order; shape (turbines,)."""
        return self._forward(self._case(x, y), NO_SPEEDS, d_inputs)

    def speeds(self, x: Floats, y: Floats) -> Floats:
        """Return the waked wind speed at each rotor in m/s; shape (turbines, directions, speeds)."""
        return self._cut(self._speeds(self._case(x, y)))[: self._n]

    def speeds_forward(self, x: Floats, y: Floats, d_inputs: Floats) -> Floats:
        """Return the change in the rotor speeds for the change `d_inputs`, to first order."""
        self._forward(self._case(x, y), d_speeds := self._downwind.new_speeds(), d_inputs)
        return self._cut(d_speeds)[: self._n]

    def speeds_reverse(self, x: Floats, y: Floats, d_speeds: Floats) -> Floats:
        """Return the gradient, by the inputs, of the sum of the rotor speeds weighted by `d_speeds`."""
        return self._speeds_reverse(self._case(x, y), d_speeds)

    def _speeds(self, case: Case) -> Floats:
        """Return the rotor speeds as the solver holds them: with the neighbours, and padded to whole blocks."""
        speeds = self._downwind.new_speeds()
        self._downwind.solve(case, speeds)
        return speeds

    def _forward(self, case: Case, d_speeds: Floats, d_inputs: Floats) -> Floats:
        """Run a forward product. Fill `d_speeds`, or if that is empty, return the tangent of each turbine's energy."""
        tangent = np.zeros(self._joined_inputs.size)
        tangent[self._own_inputs] = d_inputs
        return self._downwind.differentiate(case, d_speeds, tangent=tangent)[1][: self._n]

    def _speeds_reverse(self, case: Case, d_speeds: Floats) -> Floats:
        seed = self._downwind.new_speeds(d_speeds)
        return self._downwind.differentiate(case, seed, weights=self._weights(0.0))[1][self._own_inputs]

    def _facing_speeds(self, x: Floats, y: Floats) -> Floats:
        """Return the speeds at which the power curves are read, neighbours included; (turbines, directions, speeds)."""
        return self._cut(self._speeds(self._case(x, y)))

    def _watts(self, x: Floats, y: Floats, speeds: Floats) -> Floats:
        """Return the power in W that the rose's weights turn into energy, for the turbines and their neighbours."""
        if self._local:
            return self._local.equivalent_watts(x, y, speeds)
        return power_and_slope(self._downwind.turbines, speeds)[0]

    def _cut(self, table: Floats) -> Floats:
        """Return a table by turbine and wind state without the speeds that only pad it to whole blocks."""
        return table[:, :, : self.study.wind.speeds.shape[1]]

    def _weights(self, own: Floats | float) -> Floats:
        """Return weights on the energy of all turbines: `own` for this farm's, and zero for the neighbours."""
        weights = np.zeros(self._n + self._neighbours.shape[1])
        weights[: self._n] = own
        return weights

    def _with_neighbours(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        return np.concatenate([x, self._neighbours[0]]), np.concatenate([y, self._neighbours[1]])

    @cached_property
    def _frozen(self) -> FrozenWakes:
        if self._whole:
            return self._whole._frozen.of_types(self.study.layout.types)
        return FrozenWakes(self.study, state_weights(self.study, self.priced))

    @cached_property
    def _pairs(self) -> PairSolver:
        return PairSolver(self._frozen.exact_model(self.rules))

    def _speed_up(self, x: Floats, y: Floats) -> Floats:
        """Return the terrain's factor on the wind speed, in a shape that broadcasts against the rotor speeds."""
        return self._inflow.at(x, y)[0, :, :, None] if self._inflow else np.ones((len(x), 1, 1))

    def _case(self, x: Floats, y: Floats) -> Case:
        """Check the positions, add the neighbours, and return what the solvers need for one evaluation."""
        for name, values in (("x_turbines", x), ("y_turbines", y)):
            if np.shape(values) != (self._n,):
                raise InputError(f"{name} has shape {np.shape(values)}, for {self._n} turbines")
            if not np.vdot(values, values) < 1e200:  # the quickest test of them all
                require(name, values, np.abs(values) < 1e100, "a finite position")
        x, y = self._with_neighbours(x, y)
        speed_up = self._inflow.at(x, y) if self._inflow else _EVEN_SITE
        return Case(Placed(x - x[0], y - y[0], speed_up), self.rules, self.threads, None, self._exposed, (x, y))
