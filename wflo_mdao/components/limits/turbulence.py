"""The component for each turbine's effective turbulence."""

from typing import Any

import numpy as np

from wflo_mdao.components.limits.base import LimitComponent
from wflo_mdao.options_doc import documents_options
from wflo_mdao.physics.rules.turbulence import MARGIN_SCALE, TurbulenceTable, turbulence_at
from wflo_mdao.plant.checks.values import Floats, Ints
from wflo_mdao.plant.rules.limits import TURBULENCE
from wflo_mdao.plant.rules.sources import Sources
from wflo_mdao.plant.study import Study

_TABLES = ("thrust_curve", "probability", "turbulence_intensity", "air_density")


@documents_options
class EffectiveTurbulenceComp(LimitComponent):
    """Compute each turbine's effective turbulence intensity by IEC 61400-1, and its margin to the study's limit.

    The standard drops a wake at 10 diameters. So that the margin has no step there, its wakes fade out between 10 and
    10.5 diameters. It is therefore never larger than the standard allows. Constrain it with `lower=0`.

    Notes
    -----
    **Inputs**

    x_turbines, y_turbines : m, shape (slots,)
        Turbine positions, to the east and to the north.
    turbine_active : unitless, shape (slots,)
        1 where a slot holds a turbine and 0 where it is empty. Only a study with a range of counts has this input.

    Each of the following inputs exists only if the option `exposed` names it. The partials by the diameter are
    analytic, and those by the others are finite differences.

    rotor_diameter : m, shape (types,)
        The rotor diameter of each turbine type.
    thrust_curve : unitless, shape (curve speeds,) or (types, curve speeds)
        The thrust coefficient at `Study.curve_speeds`.
    probability, turbulence_intensity : unitless, shape (directions, speeds)
        The fraction of the year in each wind state, and the ambient turbulence intensity in it.
    air_density : kg/m**3, scalar
        The density of the site's air, to which the curves are corrected.

    **Outputs**

    effective_turbulence : unitless, shape (slots,)
        The standard's effective turbulence, at the wind speed at which it is highest. Empty slots get 0.
    turbulence_margin : unitless, shape (slots,)
        The limit less the effective turbulence with fading wakes. This output exists only if the study has a limit.

    A slot is a place that may hold a turbine. Without a range of counts, there is one slot for each turbine.
    """

    RULE, MARGIN, SCALE, SIZE = TURBULENCE, "turbulence_margin", MARGIN_SCALE, "rotor_diameter"

    def setup(self) -> None:
        self._add_inputs(*_TABLES)
        self._limit = self.study.effective_turbulence and self.study.effective_turbulence.limit
        self._table = self.study, TurbulenceTable.of(self.study, Sources.of(self.study, self.study.slots))
        self.add_output(TURBULENCE, shape=self.n_slots, desc="Effective turbulence intensity of each turbine")
        if self._limit:
            self.add_output(self.MARGIN, shape=self.n_slots, desc="Limit less effective turbulence; feasible from 0 up")
        self.declare_partials("*", self._analytic)
        if tables := [name for name in self._exposed.names if name in _TABLES]:
            self.declare_partials("*", tables, method="fd", step=1e-8)

    def _results(self, study: Study, sources: Sources, present: Ints, with_slopes: bool) -> dict[str, Any]:
        if study is not self._table[0]:
            self._table = study, TurbulenceTable.of(study, sources)
        table = self._table[1]
        results = {TURBULENCE: self._by_slot(table._replace(fade=0.0), sources, present, with_slopes)}
        if self._limit:
            values, slopes = self._by_slot(table, sources, present, with_slopes)
            results[self.MARGIN] = self._limit - values, -slopes
        return results

    def _by_slot(
        self, table: TurbulenceTable, sources: Sources, present: Ints, with_slopes: bool
    ) -> tuple[Floats, Floats]:
        values, slopes = np.zeros(self.n_slots), np.zeros((3, self.n_slots, len(present) * with_slopes))
        values[present], by_source = turbulence_at(table, sources, with_slopes)
        if with_slopes:
            by_source[:, 2] /= table.diameter[sources.kind]
            slopes[:, present] = by_source[:, :, : len(present)].swapaxes(0, 1)
        return values, slopes
