"""The group for a whole wind farm, which computes energy, costs and constraint margins from positions."""

from operator import itemgetter
from typing import Any

import openmdao.api as om

from wflo_mdao.components.aep import AEPComp
from wflo_mdao.components.base import FlowComponent, StudyComponent, declare_exposed, impossible_design
from wflo_mdao.components.boundary import BoundaryComp
from wflo_mdao.components.capacity import CapacityComp
from wflo_mdao.components.capacity_factor import CapacityFactorComp
from wflo_mdao.components.floris import FlorisComp
from wflo_mdao.components.formula import has_net_energy
from wflo_mdao.components.fused_aep import FusedAEPComp
from wflo_mdao.components.geometric_yaw import GeometricYawComp
from wflo_mdao.components.limits.noise import NoiseComp
from wflo_mdao.components.limits.turbulence import EffectiveTurbulenceComp
from wflo_mdao.components.mean_power import MeanPowerComp, variable_suffixes
from wflo_mdao.components.nearest_spacing import NearestSpacingComp
from wflo_mdao.components.net_energy import NetEnergyComp
from wflo_mdao.components.offshore.foundation_cost import declare_smooth_depth
from wflo_mdao.components.spacing import SpacingComp
from wflo_mdao.components.turbine_power import TurbinePowerComp
from wflo_mdao.components.wake_deficit import WakeDeficitComp
from wflo_mdao.groups.economics import EconomicsGroup
from wflo_mdao.groups.offshore_economics import OffshoreEconomicsGroup
from wflo_mdao.options_doc import documents_options
from wflo_mdao.plant.checks.errors import InputError
from wflo_mdao.plant.exposed import EXPOSABLE, FLOW_INPUTS, ExposedInputs
from wflo_mdao.plant.offshore.economics import OffshoreEconomics
from wflo_mdao.plant.study import Study

SPACING_FORMS = {"pairs": SpacingComp, "nearest": NearestSpacingComp}


@documents_options
class WindFarmGroup(om.Group):
    """Compute a wind farm's energy, constraint margins and any economics from its turbine positions.

    By default the energy comes from a chain of three components: `WakeDeficitComp`, `TurbinePowerComp` and `AEPComp`.
    With `fused=True`, `FusedAEPComp` gives the same energy faster. All variables are promoted, and the positions
    start at the study's layout.

    If the study has economics, the group also has the inputs and outputs of `EconomicsGroup` or
    `OffshoreEconomicsGroup`, such as `coe` and `profit`. If it has losses, blockage or an uncertainty, the group also
    has those of `NetEnergyComp` and `CapacityFactorComp`, such as `net_aep`, `p90` and `capacity_factor`, and the costs
    are on the net energy. If it has noise or effective turbulence, the group also has the outputs of `NoiseComp` or
    `EffectiveTurbulenceComp`, such as `noise_margin` and `effective_turbulence`.

    Notes
    -----
    **Inputs**

    x_turbines, y_turbines : m, shape (slots,)
        Turbine positions, to the east and to the north.
    turbine_active : unitless, shape (slots,)
        1 where a slot holds a turbine and 0 where it is empty. Only a study with a range of counts has this input.
    wec_factor : unitless, scalar
        The factor on the width of every wake, for wake expansion continuation. The default of 1 is the true model.
        Only the built-in flow models have this input.
    yaw : deg, shape (slots, directions, speeds)
        The yaw angle of each rotor, anticlockwise from the wind. This input exists only with `yawed`.

    Each of the following inputs exists only if the option `exposed` names it. They start at the study's values and are
    independent: the diameter changes the wakes, a spacing given in diameters and the costs, but not the power curve. An
    impossible value, such as a rotor that reaches the ground, raises `om.AnalysisError`.

    rotor_diameter, hub_height : m, shape (types,)
        The rotor diameter and the hub height of each turbine type.
    rated_power : MW, shape (types,)
        The rating of each turbine type.
    power_curve : MW, shape (curve speeds,) or (types, curve speeds)
        The electrical power at `Study.curve_speeds`.
    thrust_curve : unitless, shape (curve speeds,) or (types, curve speeds)
        The thrust coefficient at `Study.curve_speeds`.
    probability, turbulence_intensity : unitless, shape (directions, speeds)
        The fraction of the year in each wind state, and the ambient turbulence intensity in it.
    air_density : kg/m**3, scalar
        The density of the site's air, to which the curves are corrected.

    **Outputs**

    aep : GW*h, scalar
        The annual energy production of the farm, after wakes and before other losses.
    turbine_aep : GW*h, shape (slots,)
        The annual energy production of each turbine.
    value : USD, scalar
        The value of that energy in a year. This output exists only if the wind rose has prices.
    turbine_value : USD, shape (slots,)
        The value of each turbine's energy in a year. This output exists only together with `value`.
    capacity : MW, scalar
        The rated power of all the turbines together. It needs economics, net energy or an exposed rating.
    spacing_margin : m, shape (pairs,) or (slots,)
        The distance between turbines less the least spacing. A layout is feasible if no margin is negative.
    boundary_margin : m, shape (slots,)
        The distance of each turbine inside the boundary, which is negative outside.
    rotor_speed : m/s, shape (slots, directions, speeds)
        The waked wind speed at each rotor. Only the chain has this output.
    turbine_power : MW, shape (slots, directions, speeds)
        The electrical power of each turbine. Only the chain has this output.
    unsteered_speed : m/s, shape (slots, directions, speeds)
        The waked wind speed when no turbine is yawed. Only the chain of a study with steering has this output.
    yaw : deg, shape (slots, directions, speeds)
        The yaw angles of the geometric relation. Only the chain of a study with steering has this output.

    If the study lists several wake models, the energy and `turbine_power` are their mean. The chain then has the other
    outputs by wind state once for each model, under names such as `rotor_speed_park2` and `turbine_power_park2`.

    A slot is a place that may hold a turbine. Without a range of counts, there is one slot for each turbine.

    Examples
    --------
    >>> import openmdao.api as om
    >>> import wflo_mdao as wf
    >>> problem = om.Problem(reports=False)
    >>> farm = wf.WindFarmGroup(study=wf.load_study("iea37-16"), fused=True)
    >>> farm = problem.model.add_subsystem("farm", farm, promotes=["*"])
    >>> problem.setup().run_model()
    >>> round(problem.get_val("aep", units="GW*h").item(), 2)
    366.94
    """

    def initialize(self) -> None:
        self.options.declare(
            "study",
            types=Study,
            recordable=False,
            desc="The study, which gives the site, wind, turbines and wake model.",
        )
        self.options.declare(
            "fused", False, types=bool, desc="Whether one faster component replaces the chain of three."
        )
        self.options.declare(
            "yawed",
            False,
            types=bool,
            desc="Whether to take yaw angles as the input `yaw`. This needs the chain, and a study without steering.",
        )
        self.options.declare(
            "spacing_form",
            "pairs",
            values=tuple(SPACING_FORMS),
            desc="Whether `spacing_margin` has a row for each pair of turbines, or for each turbine and its nearest.",
        )
        self.options.declare(
            "energy",
            None,
            types=om.ExplicitComponent,
            recordable=False,
            desc="A component that computes `aep` in place of the built-in flow model, such as a `PyWakeComp`.",
        )
        declare_exposed(
            self.options,
            f"The properties of the study that become inputs: a tuple with any of {', '.join(EXPOSABLE)}.",
        )
        declare_smooth_depth(self.options)

    def current_study(self) -> Study:
        """Return the study with the values that the exposed inputs had when the model last ran.

        Use it to evaluate, plot or save a design in which the turbine or the wind has changed. Its layout is still the
        starting one; `Study.with_layout` puts in another.

        Returns
        -------
        Study
            A study with the current turbines, wind and least spacing, which is the same object for as long as the
            values stay the same. If nothing is exposed, it is the option `study` itself.
        """
        study, names = self.options["study"], self.options["exposed"]
        if not names:
            return study
        exposed: Any = getattr(self, "_exposed", None)
        if exposed is None or exposed.study is not study or exposed.names != names:
            exposed = self._exposed = ExposedInputs(study, names)
        values = dict(exposed.defaults)
        # A driver skips the components that its responses do not need, so the latest run of any component counts.
        for _, seen in sorted((each._last_exposed for each in self.system_iter(typ=StudyComponent)), key=itemgetter(0)):
            values |= seen
        with impossible_design():
            return exposed.study_at(values)

    def setup(self) -> None:
        study, exposed = self.options["study"], self.options["exposed"]
        shared = {"study": study, "exposed": exposed}
        parts: dict[str, Any] = {}
        energy: Any = FlorisComp if study.wake.is_floris else FusedAEPComp if self.options["fused"] else AEPComp
        if self.options["yawed"] and (energy is not AEPComp or self.options["energy"] or study.steering):
            raise InputError("yawed=True needs the chain of our own components, and a study without steering")
        if self.options["energy"] and study.steering:
            raise InputError("an energy component of your own cannot follow the study's steering")
        if study.neighbours and not isinstance(self.options["energy"], StudyComponent | None):
            raise InputError("an energy component of your own would leave out the wakes of the study's neighbours")
        if study.air_density and not isinstance(self.options["energy"], StudyComponent | None):
            raise InputError("an energy component of your own cannot follow the study's air_density")
        if self.options["energy"]:
            self._check_energy_follows()
            parts["energy"] = self.options["energy"]
        else:
            if energy is AEPComp:
                self._add_chain(study)
            parts["energy"] = energy(**shared)
            if study.wind.price is not None:
                parts["revenue"] = energy(**shared, priced=True)
        if has_net_energy(study):
            parts["net_energy"] = NetEnergyComp(**shared)
            if "revenue" in parts:
                parts["net_revenue"] = NetEnergyComp(**shared, priced=True)
        parts["spacing"] = SPACING_FORMS[self.options["spacing_form"]](**shared)
        parts["boundary"] = BoundaryComp(**shared)
        if study.noise:
            parts["noise"] = NoiseComp(**shared)
        if study.effective_turbulence:
            parts["turbulence"] = EffectiveTurbulenceComp(**shared)
        if study.economics:
            if study.wind.price is not None and "revenue" not in parts:
                raise InputError("profit at the wind's prices needs `value`, which your energy component does not give")
            if isinstance(study.economics, OffshoreEconomics):
                parts["economics"] = OffshoreEconomicsGroup(**shared, smooth_depth=self.options["smooth_depth"])
            else:
                parts["economics"] = EconomicsGroup(**shared)
        elif "rated_power" in exposed or has_net_energy(study):
            parts["rating"] = CapacityComp(**shared)
        if has_net_energy(study):
            parts["utilisation"] = CapacityFactorComp(**shared)
        for name, component in parts.items():
            self.add_subsystem(name, component, promotes=["*"])
        self.set_input_defaults("x_turbines", study.slots.x.copy(), units="m")
        self.set_input_defaults("y_turbines", study.slots.y.copy(), units="m")

    def _check_energy_follows(self) -> None:
        """Raise an InputError if the option `energy` is a component that would not follow the exposed inputs."""
        energy = self.options["energy"]
        followed = energy.options["exposed"] if isinstance(energy, FlowComponent) else ()
        if lacking := [name for name in self.options["exposed"] if name in FLOW_INPUTS and name not in followed]:
            raise InputError(f"an energy component of your own cannot follow the exposed {', '.join(lacking)}")

    def _add_chain(self, study: Study) -> None:
        """Add the components that come before `AEPComp`. Several wake models get a chain each, and then their mean."""
        if len(study.wakes) == 1:
            self._add_wakes_and_power(study, "")
            return
        for wake, suffix in zip(study.wakes, variable_suffixes(study), strict=True):
            self._add_wakes_and_power(study.replace(wake=wake), suffix)
        self.add_subsystem("mean_power", MeanPowerComp(study=study), promotes=["*"])

    def _add_wakes_and_power(self, study: Study, suffix: str) -> None:
        """Add one wake model's components. `suffix` is appended to their names, and to those of their results."""
        shared = {"study": study, "exposed": self.options["exposed"]}
        yawed, yaw = self.options["yawed"] or bool(study.steering), ["yaw"] if study.steering else []

        def add(name: str, component: Any, *own: str, **renamed: str) -> None:
            names = {each: each for each in own} | renamed
            pairs = [(old, new + suffix) for old, new in names.items() if old != new + suffix]
            self.add_subsystem(name + suffix, component, promotes=[*pairs, "*"])

        if study.steering:
            add("unsteered_wakes", WakeDeficitComp(**shared), rotor_speed="unsteered_speed")
            add("steering", GeometricYawComp(**shared), "unsteered_speed", "yaw")
        add("wakes", WakeDeficitComp(**shared, yawed=yawed), "rotor_speed", *yaw)
        add("power", TurbinePowerComp(**shared, yawed=yawed), "rotor_speed", "turbine_power", *yaw)
