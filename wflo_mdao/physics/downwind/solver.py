"""Run the downwind solver's kernels over all wind directions, in chunks that threads share."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np

from wflo_mdao.physics.downwind import kernels
from wflo_mdao.physics.downwind.exposed_tape import ExposedTape, new_exposed_space
from wflo_mdao.physics.downwind.schedule import DONE, Schedule
from wflo_mdao.physics.downwind.tape import Tape, new_tape
from wflo_mdao.physics.downwind.work import DownwindWork, new_work
from wflo_mdao.physics.inputs.arrays import FlowModel, TurbineArrays, WindArrays, turbine_arrays, wind_arrays
from wflo_mdao.physics.inputs.case import Case
from wflo_mdao.physics.inputs.fewer_states import Witnesses, fewer_states
from wflo_mdao.physics.inputs.vector import InputVector
from wflo_mdao.physics.simd.lanes import WIDTH
from wflo_mdao.physics.simd.scratch import Scratch
from wflo_mdao.physics.simd.threads import chunk_edges, map_chunks
from wflo_mdao.physics.wakes import deficit_part
from wflo_mdao.physics.wakes.turbulence import turbulence_part
from wflo_mdao.plant.checks.values import Floats
from wflo_mdao.plant.study import Study

NO_SPEEDS = np.zeros((0, 0, 0))

_LARGEST_TAPE = 1_000_000  # turbines² x blocks x rotor points: about 20 MB
_LONGEST_CALL = 4e7  # of work as `chunk_edges` counts it; Python notices Ctrl-C only between the calls of a kernel


class FlowSolver(ABC):
    """What a `Farm` asks of the solver for one study, whose layout already includes any neighbours."""

    def __init__(self, study: Study, priced: bool) -> None:
        self.turbines, self.wind, self._study = turbine_arrays(study), wind_arrays(study, priced), study

    def new_speeds(self, values: Floats | None = None) -> Floats:
        """Return a table of shape (turbines, directions, padded speeds) that holds any `values`, and else zeros."""
        table = np.zeros((len(self.turbines.kind), *self.wind.speed.shape))
        if values is not None:
            table[: len(values), :, : values.shape[2]] = values
        return table

    @abstractmethod
    def solve(self, case: Case, speeds: Floats = NO_SPEEDS) -> Floats:
        """Return each turbine's energy, or if a table of `speeds` is given, fill that with the rotor speeds instead."""

    @abstractmethod
    def differentiate(
        self, case: Case, d_speeds: Floats, *, tangent: Floats | None = None, weights: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Return each turbine's energy, and a forward product with `tangent` or a reverse product with `weights`.

        `tangent` is a vector of inputs, and `weights` has shape (turbines,). If `d_speeds` is not empty, the product is
        that of the rotor speeds: a forward product fills `d_speeds`, and a reverse product reads it.
        """

    @abstractmethod
    def share_scratch(self, other: Self) -> None:
        """Use the work arrays of another solver if they fit, which saves allocating them again."""


class DownwindSolver(FlowSolver):
    """The downwind solver for one study."""

    def __init__(self, study: Study, priced: bool) -> None:
        super().__init__(study, priced)
        self.all_states = StateTable(study, self.turbines, self.wind, Witnesses.none(self.turbines, self.wind))

    @cached_property
    def _fewer(self) -> "StateTable":
        """The shorter table of wind states, which gives the same energy."""
        return StateTable(self._study, self.turbines, *fewer_states(self._study, self.turbines, self.wind))

    def share_scratch(self, other: Self) -> None:
        self.all_states.share_scratch(other.all_states)

    def solve(self, case: Case, speeds: Floats = NO_SPEEDS) -> Floats:
        return self._table(case, speeds).solve(case, speeds)

    def differentiate(
        self, case: Case, d_speeds: Floats, *, tangent: Floats | None = None, weights: Floats | None = None
    ) -> tuple[Floats, Floats]:
        return self._table(case, d_speeds).differentiate(case, d_speeds, tangent, weights)

    def _table(self, case: Case, speeds: Floats) -> "StateTable":
        """Return the shorter table if only the energy is wanted, and else the whole one."""
        return self.all_states if speeds.size or case.yaw or case.exposed or self.wind.one_speed else self._fewer


class StateTable:
    """The kernels' arguments and work arrays for one table of wind states.

    `shape` is (turbines, blocks of speeds, rotor points), and `edges` cuts the directions into chunks.
    """

    def __init__(self, study: Study, turbines: TurbineArrays, wind: WindArrays, witnesses: Witnesses) -> None:
        n, n_blocks, n_points = study.n_turbines, wind.speed.shape[1] // WIDTH, study.wake["rotor_points"]
        self.shape, self._turbines, self._wind, self._witnesses = (n, n_blocks, n_points), turbines, wind, witnesses
        self._deficit, self._turbulence = deficit_part(study.wake), turbulence_part(study.wake)
        self._n_inputs = InputVector(n).size
        self._scratch = Scratch()
        turbulent = study.wake["turbulence"] != "off"
        uneven = study.speed_up is not None and study.wake["deficit_scale"] == "free"
        # A large farm differentiates fewer blocks at a time, so that its tape stays small.
        self._taped = (n, min(max(_LARGEST_TAPE // (n * n * n_points), 1), n_blocks), n_points, turbulent, uneven)
        work = n * (n / 2 + 20) * len(wind.sin) * witnesses.likely * (1 + (n_points > 1) + turbulent) / 2
        self.edges = chunk_edges(len(wind.sin), work)
        self._chunk = np.repeat(np.arange(len(self.edges) - 1, dtype=np.int64), np.diff(self.edges))
        # One thread needs no call for each chunk, since the kernels keep the sums of the chunks apart.
        step = max(int(_LONGEST_CALL / work * (len(self.edges) - 1)), 1)
        self._lone_edges = [*self.edges[:-1:step], self.edges[-1]]

    @property
    def work(self) -> DownwindWork:
        """The work arrays of the calling thread."""
        if not hasattr(self._scratch, "work"):
            self._scratch.work = new_work(*self.shape)
        return self._scratch.work

    def solve(self, case: Case, speeds: Floats) -> Floats:
        """Do as `FlowSolver.solve` does."""
        energy = self._by_chunk(case.n_turbines)

        def run(first: int, last: int) -> None:
            self.work.progress[DONE] = 0
            kernels.solve(*self.arguments(case), case.placed, self._schedule(first, last), energy, speeds)

        map_chunks(run, self.edges if case.threads > 1 else self._lone_edges, case.threads)
        return energy.sum(axis=0)

    def differentiate(
        self, case: Case, d_speeds: Floats, tangent: Floats | None, weights: Floats | None
    ) -> tuple[Floats, Floats]:
        """Do as `FlowSolver.differentiate` does, and enlarge the tape as needed."""
        n, reverse = case.n_turbines, tangent is None
        d_inputs, d_energy = self._by_chunk(self._n_inputs, tangent), self._by_chunk(n, weights)
        product = kernels.Product(reverse, d_inputs, d_speeds, d_energy, self._by_chunk(n))

        def run(first: int, last: int) -> Any:
            if (own := case.exposed) and reverse:  # chunks share the table of states, as each has its own directions
                own = own._replace(d_sizes=np.zeros_like(own.d_sizes), d_curves=np.zeros_like(own.d_curves))
                own = own._replace(d_air=np.zeros_like(own.d_air))
            tapes, key = vars(self._scratch).setdefault("tapes", {}), (case.yaw is not None, own is not None)
            self.work.progress[DONE] = 0
            while first < last:
                if key not in tapes:
                    tapes[key] = self._new_tapes(8 * n, *key)
                tape, space = tapes[key]
                exposed, schedule = own and ExposedTape(own, *space), self._schedule(first, last)
                first = kernels.differentiate(*self.arguments(case), tape, exposed, case.placed, schedule, product)
                if first < last:
                    tapes[key] = self._new_tapes(2 * len(tape.pairs), *key)
            return own

        parts = map_chunks(run, self.edges if case.threads > 1 or case.exposed else self._lone_edges, case.threads)
        if case.exposed and reverse:
            case.exposed.d_sizes[...] += np.sum([each.d_sizes for each in parts], axis=0)
            case.exposed.d_curves[...] += np.sum([each.d_curves for each in parts], axis=0)
            case.exposed.d_air[...] += np.sum([each.d_air for each in parts], axis=0)
        return product.energy.sum(axis=0), (d_inputs if reverse else d_energy).sum(axis=0)

    def _by_chunk(self, size: int, values: Floats | None = None) -> Floats:
        """Return a row for each chunk, which holds any `values`, and else zeros."""
        rows = np.zeros((len(self.edges) - 1, size))
        if values is not None:
            rows[:] = values
        return rows

    def _schedule(self, first: int, last: int) -> Schedule:
        return Schedule(first, last, self._chunk, self._witnesses)

    def _new_tapes(self, n_entries: int, yawed: bool, exposed: bool) -> tuple[Tape, tuple[Floats, ...]]:
        """Return an empty tape, and the arrays of the tape for exposed inputs if those are wanted."""
        tape = new_tape(n_entries, *self._taped, yawed)
        return tape, new_exposed_space(tape) if exposed else ()

    def share_scratch(self, other: "StateTable") -> None:
        """Use the work arrays and tapes of another table if they fit, which saves allocating them again."""
        if (self.shape, self._taped) == (other.shape, other._taped):
            self._scratch = other._scratch

    def arguments(self, case: Case) -> tuple[Any, ...]:
        """Return the four arguments with which every kernel of the downwind solver begins."""
        return FlowModel(self._deficit, self._turbines, self._wind, case.rules), self._turbulence, self.work, case.yaw
