"""Run the sweep over all directions, in chunks."""

from typing import Any, NamedTuple

import numpy as np

from wflo_mdao.physics import serial_refine, sweep
from wflo_mdao.physics.arrays import FlowRules, WindArrays, turbine_arrays, wind_arrays
from wflo_mdao.physics.deficits import deficit_part
from wflo_mdao.physics.lanes import WIDTH
from wflo_mdao.physics.scratch import Scratch
from wflo_mdao.physics.sweep_work import new_work
from wflo_mdao.physics.tape import new_tape
from wflo_mdao.physics.threads import chunk_edges, map_chunks
from wflo_mdao.physics.turbulence import turbulence_part
from wflo_mdao.physics.yaw import Yaw
from wflo_mdao.plant.study import Study
from wflo_mdao.plant.values import Floats

NO_SPEEDS = np.zeros((0, 0, 0))

_LARGEST_TAPE = 1_000_000  # turbines² x blocks x rotor points: about 20 MB


class Case(NamedTuple):
    """What one evaluation is of."""

    x: Floats  # from the first turbine, which keeps the precision that map coordinates would lose
    y: Floats
    speed_up: Floats
    rules: FlowRules
    threads: int
    yaw: Yaw | None = None


class SweepSolver:
    def __init__(self, study: Study, priced: bool) -> None:
        self.turbines, self.wind = turbine_arrays(study), wind_arrays(study, priced)
        self._rows_per_direction = _rows_per_direction(study, self.wind)
        self._rows = _split(self.wind, self._rows_per_direction)
        self._deficit, self._turbulence = deficit_part(study.wake), turbulence_part(study.wake)
        self._scratch = Scratch()
        n, n_directions, n_blocks = study.n_turbines, len(self._rows.sin), self._rows.speed.shape[1] // WIDTH
        self._shape = (n, n_blocks, study.wake["rotor_points"])
        self._taped = (
            self._turbulence is not None,
            study.speed_up is not None and study.wake["deficit_scale"] == "free",
        )
        work = n * (n / 2 + 20) * n_directions * n_blocks * (1 + (self._shape[2] > 1) + self._taped[0])
        self._edges = chunk_edges(n_directions, work)

    def new_speeds(self, values: Floats | None = None) -> Floats:
        """A table by turbine and wind state, filled up to whole lanes with zeros."""
        table = np.zeros((self._shape[0], *self.wind.speed.shape))
        if values is not None:
            table[: len(values), :, : values.shape[2]] = values
        return table

    def solve(self, case: Case, speeds: Floats = NO_SPEEDS) -> Floats:
        """Each turbine's energy, unless `speeds` are to be filled instead."""
        case, speeds = self._by_rows(case, speeds)

        def chunk(first: int, last: int) -> Floats:
            energy = np.zeros(len(case.x))
            sweep.solve(*self._parts(case), *case[:3], first, last, energy, speeds)
            return energy

        return np.sum(map_chunks(chunk, self._edges, case.threads), axis=0)

    def differentiate(
        self, case: Case, d_speeds: Floats, *, tangent: Floats | None = None, weights: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Energy, and the forward product with `tangent` or the reverse product with `weights`."""
        case, d_speeds = self._by_rows(case, d_speeds)
        n, reverse = len(case.x), tangent is None

        def chunk(first: int, last: int) -> tuple[Floats, Floats]:
            energy = np.zeros(n)
            d_inputs = np.zeros(2 * n + 1) if reverse else np.array(tangent, dtype=float)
            d_energy = np.zeros(n) if weights is None else weights
            vectors = (reverse, d_inputs, d_speeds, d_energy, energy)
            tapes, yawed = vars(self._scratch).setdefault("tapes", {}), case.yaw is not None
            while first < last:
                if yawed not in tapes:
                    tapes[yawed] = new_tape(8 * n, *self._shape, *self._taped, yawed)
                first = sweep.differentiate(*self._parts(case), tapes[yawed], *case[:3], first, last, *vectors)
                if first < last:
                    tapes[yawed] = new_tape(2 * len(tapes[yawed].source), *self._shape, *self._taped, yawed)
            return energy, d_inputs if reverse else d_energy

        energies, products = zip(*map_chunks(chunk, self._edges, case.threads), strict=True)
        return np.sum(energies, axis=0), np.sum(products, axis=0)

    def refine_yaw(self, case: Case, count: int, limit: float, passes: int) -> None:
        """Fill the angles of the first `count` turbines in `case.yaw` by Serial-Refine."""
        case = self._by_rows(case, NO_SPEEDS)[0]

        def chunk(first: int, last: int) -> None:
            trials = serial_refine.new_trials(*self._shape[:2])
            serial_refine.refine(*self._parts(case), trials, *case[:3], first, last, count, limit, passes)

        map_chunks(chunk, chunk_edges(len(self._rows.sin)), case.threads)

    def _by_rows(self, case: Case, speeds: Floats) -> tuple[Case, Floats]:
        if self._rows_per_direction == 1:
            return case, speeds

        def by_row(table: Floats) -> Floats:
            return table.reshape(len(table), *self._rows.speed.shape)

        yaw = case.yaw and Yaw._make([*map(by_row, case.yaw[:3]), case.yaw.path])
        speed_up = np.repeat(case.speed_up, self._rows_per_direction, axis=2)
        return case._replace(speed_up=speed_up, yaw=yaw), by_row(speeds)

    def _parts(self, case: Case) -> tuple[Any, ...]:
        if not hasattr(self._scratch, "work"):
            self._scratch.work = new_work(*self._shape)
        return self._deficit, self._turbulence, self.turbines, self._rows, case.rules, self._scratch.work, case.yaw


def _rows_per_direction(study: Study, wind: WindArrays) -> int:
    """A large farm takes each block of speeds as a direction of its own, so that its tape stays small."""
    n_blocks = wind.speed.shape[1] // WIDTH
    return n_blocks if study.n_turbines**2 * n_blocks * study.wake["rotor_points"] > _LARGEST_TAPE else 1


def _split(wind: WindArrays, rows: int) -> WindArrays:
    by_state = (table.reshape(len(table) * rows, -1) for table in (wind.speed, wind.ti, wind.gwh_per_watt))
    return WindArrays._make([np.repeat(wind.sin, rows), np.repeat(wind.cos, rows), *by_state, wind.one_speed])
