"""What exposed inputs cost, through the fused group on one core: Borssele, 81 turbines x 7,200 wind states."""

import itertools

import openmdao.api as om

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side
from wflo_mdao.plant.exposed import EXPOSABLE

WAKES = {"bastankhah2014": {"expansion": 0.004, "expansion_per_ti": 0.38}, "niayifar": {}}


def through_openmdao(study, exposed, changed=()):
    """Functions for the AEP and for its gradient by the positions and all exposed inputs.

    Each call moves the turbines and changes the inputs `changed`, so that nothing can be reused.
    """
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("farm", wf.WindFarmGroup(study=study, fused=True, exposed=exposed), promotes=["*"])
    problem.setup(mode="rev")
    problem.final_setup()
    starts, calls = {name: problem[name].copy() for name in ("x_turbines", *changed)}, itertools.count()

    def value():
        factor = 1 + 1e-12 * next(calls)
        for name, start in starts.items():
            problem[name] = start * factor
        problem.run_model()

    def gradient():
        value()
        problem.compute_totals("aep", ["x_turbines", "y_turbines", *exposed], return_format="array")

    return value, gradient


def milliseconds(preset, seconds):
    borssele, everything = wf.load_study("borssele"), tuple(EXPOSABLE)
    wind = borssele.wind
    sheared = wf.WindRose(
        wind.directions,
        wind.speeds,
        wind.probability,
        turbulence_intensity=0.08,
        shear_exponent=0.1,
        reference_height=borssele.turbine_types[0].hub_height,
    )
    study = borssele.replace(wind=sheared, wake=wf.WakeModel(preset, **WAKES[preset]))
    # Each has a problem of its own, because a run that follows a gradient also works out the next gradient.
    plain, held = (through_openmdao(study, exposed)[0] for exposed in ((), everything))
    value, gradient = (through_openmdao(study, everything, changed=everything)[which] for which in range(2))
    return [1e3 * each for each in side_by_side(plain, held, value, gradient, rounds=1, seconds=seconds)]


def measure(report):
    for preset in WAKES:
        plain, held, value, gradient = report.case(milliseconds, preset, report.seconds(8))
        report.row(
            "models",
            preset,
            plain=figure(plain, "ms"),
            unchanged=figure(held, "ms"),
            changed=figure(value, "ms"),
            gradient=figure(gradient, "ms"),
            over_changed=figure(gradient / value, "x", at_most=5),
            over_plain=figure(gradient / plain, "x"),
        )
