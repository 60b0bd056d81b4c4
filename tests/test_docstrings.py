"""Every public name must say what it is, what it takes and what it gives."""

import inspect
import re

import openmdao.api as om
import pytest
from numpydoc.docscrape import NumpyDocString
from openmdao.core.driver import Driver
from openmdao.utils.units import simplify_unit

import wflo_mdao as wf
from tests.farms import ranged_study, with_grid, with_neighbours
from wflo_mdao.components.external import ExternalComponent
from wflo_mdao.options_doc import documents_options
from wflo_mdao.plant.exposed import EXPOSABLE

OPENMDAO_BASES = (Driver, om.Group, om.ExplicitComponent)
PUBLIC = {name: getattr(wf, name) for name in wf.__all__}
CLASSES = {name: each for name, each in PUBLIC.items() if inspect.isclass(each)}
SYSTEMS = [name for name, each in CLASSES.items() if issubclass(each, om.Group | om.ExplicitComponent)]


def own_members(cls):
    """The public methods and properties that this package adds. OpenMDAO documents those that we only override."""
    foreign = [base for base in cls.__mro__ if not base.__module__.startswith("wflo_mdao")]
    for name, member in inspect.getmembers(cls, lambda each: inspect.isroutine(each) or inspect.isdatadescriptor(each)):
        if not name.startswith("_") and not any(hasattr(base, name) for base in foreign):
            yield name, member


MEMBERS = {f"{name}.{key}": member for name, cls in CLASSES.items() for key, member in own_members(cls)}


def parsed(public):
    # A class must have its own docstring, but a method may inherit one.
    text = public.__doc__ if inspect.isclass(public) else inspect.getdoc(public)
    assert text, "there is no docstring"
    assert not text.startswith(f"{getattr(public, '__name__', '')}("), "a dataclass made this docstring up"
    return NumpyDocString(inspect.cleandoc(text))


def described(docstring):
    entries = [entry for entry in docstring["Parameters"] + docstring["Other Parameters"] if "".join(entry.desc)]
    return {name.strip().lstrip("\\*") for entry in entries for name in entry.name.split(",")}


def arguments(public):
    """The names that a caller can pass, and whether the callable takes any other keywords too."""
    if inspect.isclass(public) and issubclass(public, Exception):
        return set(), False
    is_openmdao = inspect.isclass(public) and issubclass(public, OPENMDAO_BASES)
    parameters = inspect.signature(public.__init__ if is_openmdao else public).parameters.values()
    keywords = {each.name for each in parameters if each.kind is each.VAR_KEYWORD}
    names = {each.name for each in parameters} - {"self"}
    if is_openmdao:
        base = next(base for base in OPENMDAO_BASES if issubclass(public, base))
        names = (names - keywords) | (set(public().options) - set(base().options))
    return names, bool(keywords)


@pytest.mark.parametrize("name", PUBLIC | MEMBERS)
def test_a_public_name_describes_its_parameters_options_and_result(name):
    public = (PUBLIC | MEMBERS)[name]
    docstring = parsed(public)
    assert "".join(docstring["Summary"])
    if not callable(public):
        return
    names, takes_others = arguments(public)
    assert names - described(docstring) == set(), "these parameters or options are not described"
    assert takes_others or described(docstring) - names == set(), "these parameters do not exist"
    if not inspect.isclass(public) and inspect.signature(public).return_annotation not in (None, "None"):
        assert docstring["Returns"] or docstring["Yields"], "there is no Returns section"


def listed_variables(cls):
    """Read the lists under **Inputs** and **Outputs** in the Notes, whose entries are `names : units, shape`."""
    listed, kind = set(), None
    for line in parsed(cls)["Notes"]:
        kind = {"**Inputs**": "input", "**Outputs**": "output"}.get(line, kind)
        if entry := re.fullmatch(r"(\w[\w, ]*) : (\S+), (scalar|shape \(.*\))", line):
            units = None if entry[2] == "unitless" else simplify_unit(entry[2])
            listed |= {(kind, name, units) for name in entry[1].split(", ")}
    return listed


def variables(system):
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("system", system)
    problem.setup()
    inputs, outputs = (
        {meta["prom_name"]: meta["units"] for meta in system.get_io_metadata(kind).values()}
        for kind in ("input", "output")
    )
    unconnected = {("input", name, units) for name, units in inputs.items() if name not in outputs}
    return unconnected | {("output", name, units) for name, units in outputs.items()}


def variants(name):
    """Options that between them bring out every variable that a component or group can have."""
    study = ranged_study(economics=wf.Economics(substation=(0, 0)))
    if name.startswith("Offshore") or name in ("CableCostComp", "FoundationCostComp", "OtherCostComp"):
        study = study.replace(economics=wf.OffshoreEconomics(landfall=(0, 0), export_cost_rate=1))
    if name.endswith("GridComp"):
        grid = {"study": study.with_count(4), "rows": 2, "columns": 2}
        return [grid | ({"boundary_turbines": 2} if name == "BoundaryGridComp" else {})]
    if name == "MeanPowerComp":
        return [{"study": study.replace(wake="park2,turbopark")}]
    if name in ("NoiseComp", "EffectiveTurbulenceComp"):
        study = study.replace(noise=wf.Noise(105, [wf.Receptor(0, 0, 40)]))
        return [{"study": study.replace(effective_turbulence=wf.EffectiveTurbulence(0.2)), "exposed": tuple(EXPOSABLE)}]
    if name == "WindFarmGroup":
        study = study.replace(economics=None)  # its docstring leaves those variables to EconomicsGroup
    priced = study.replace(wind=wf.WindRose([270], [9], [1], price=30, turbulence_intensity=0.1))
    options = CLASSES[name]().options
    net = {"losses": {"NAME": 0.1}, "uncertainty": {"NAME": 0.1}}
    if name == "NetEnergyComp":
        study, priced = study.replace(**net), priced.replace(**net, blockage="rathmann")
    found = [{"study": study}, {"study": priced}, {"study": study.replace(steering=wf.Steering())}]
    if name != "WindFarmGroup":  # its docstring leaves those variables to NetEnergyComp
        found += [{"study": study.replace(**net)}, {"study": priced.replace(**net)}]
    if name == "AEPComp":
        found.append({"study": with_grid(study, heights=[50, 150]), "exposed": ("hub_height",)})
    flags = [flag for flag in ("yawed", "priced", "fused") if flag in options]
    if not issubclass(CLASSES[name], ExternalComponent):
        neighboured = with_neighbours(study, 1000.0).replace(wake="niayifar")
        found.append({"study": neighboured, "exposed": tuple(EXPOSABLE)})
    return found + [{"study": priced, flag: True} for flag in flags if (name, flag) != ("PyWakeComp", "priced")]


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_component_or_group_lists_its_inputs_and_outputs_with_their_units(name, monkeypatch):
    cls = CLASSES[name]
    if issubclass(cls, ExternalComponent):
        monkeypatch.setattr(cls, "_build_farm", lambda self, study: None)  # the variables need no FLORIS or PyWake
    assert listed_variables(cls) == set().union(*(variables(cls(**options)) for options in variants(name)))


class Base(om.ExplicitComponent):
    def initialize(self):
        self.options.declare("size", 2.5, types=(int, float), desc="The size.")
        self.options.declare("partner", desc="From the declaration.")


def test_options_join_the_parameters_that_are_written_by_hand():
    @documents_options
    class Part(Base):
        """A part.

        Parameters
        ----------
        partner : Part
            By hand.
        **options
            OpenMDAO's options.

        Notes
        -----
        A note.
        """

        def initialize(self):
            super().initialize()
            self.options.declare("mode", None, values=("a", None), desc="The mode.")

    assert [tuple(entry) for entry in parsed(Part)["Parameters"]] == [
        ("partner", "Part", ["By hand."]),
        ("size", "float, default 2.5", ["The size."]),
        ("mode", "{'a', None}, optional", ["The mode."]),
        ("**options", "", ["OpenMDAO's options."]),
    ]
    assert parsed(Part)["Notes"] == ["A note."]


def test_options_come_before_the_other_sections():
    part = documents_options(type("Part", (Base,), {"__doc__": "A part.\n\nNotes\n-----\nA note."}))
    assert re.findall(r"(\w+)\n-+\n", part.__doc__) == ["Parameters", "Notes"]


def test_a_class_whose_docstring_was_stripped_is_left_alone():
    assert documents_options(type("Part", (Base,), {})).__doc__ is None
