"""The wind farm as one group: positions in; energy and constraint margins out."""

import openmdao.api as om

from wflo_mdao.components.aep import AEPComp
from wflo_mdao.components.boundary import BoundaryComp
from wflo_mdao.components.fused_aep import FusedAEPComp
from wflo_mdao.components.nearest_spacing import NearestSpacingComp
from wflo_mdao.components.spacing import SpacingComp
from wflo_mdao.components.turbine_power import TurbinePowerComp
from wflo_mdao.components.wake_deficit import WakeDeficitComp
from wflo_mdao.plant.study import Study

SPACING_FORMS = {"pairs": SpacingComp, "nearest": NearestSpacingComp}


class WindFarmGroup(om.Group):
    """Wakes, power and AEP, as a chain of components or fused into one, with spacing and boundary margins."""

    def initialize(self) -> None:
        self.options.declare("study", types=Study, recordable=False, desc="Site, wind, turbines and wake model")
        self.options.declare("fused", False, types=bool, desc="One quick component in place of the chain of three")
        self.options.declare(
            "spacing_form", "pairs", values=tuple(SPACING_FORMS), desc="A spacing row for each pair, or each turbine"
        )

    def setup(self) -> None:
        study = self.options["study"]
        chain = {"wakes": WakeDeficitComp, "power": TurbinePowerComp, "energy": AEPComp}
        parts = {"energy": FusedAEPComp} if self.options["fused"] else chain
        constraints = {"spacing": SPACING_FORMS[self.options["spacing_form"]], "boundary": BoundaryComp}
        for name, component in (parts | constraints).items():
            self.add_subsystem(name, component(study=study), promotes=["*"])
        self.set_input_defaults("x_turbines", study.layout.x.copy(), units="m")
        self.set_input_defaults("y_turbines", study.layout.y.copy(), units="m")
