"""AEP and its gradient through the fused group, beside PyWake, pixwake and FLORIS on one core."""

from contextlib import ExitStack
from functools import partial

import numpy as np
from py_wake.site import UniformSite
from py_wake.utils.gradients import autograd
from py_wake.wind_farm_models import All2All

import wflo_mdao as wf
from benchmarks.harness.processes import Peer, serving
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side
from benchmarks.shared.models import plain, through_openmdao
from tests import farms, peers
from wflo_mdao.physics.external.floris import floris_model

PIXWAKE = Peer("pixwake", "WFLO_PIXWAKE_PYTHON")
QUANTITIES = ("AEP", "AEP and gradient")
CHUNK, CHUNKED = 100, "pixwake in chunks"  # wind states in a call, as in its own `aep_gradients_chunked`
TARGETS = {"PyWake": (80, 300), "pixwake": (100, 100), CHUNKED: (100, 100)}


def with_ct_curve():
    borssele = wf.load_study("borssele")
    turbine = borssele.turbine_types[0]
    speeds = np.union1d(turbine.ct.knots, [11.0])
    tabulated = wf.Turbine.from_power_curve(  # so that the peers can take the very same curves
        diameter=turbine.diameter,
        hub_height=turbine.hub_height,
        speeds=speeds,
        power=np.maximum(turbine.power(speeds), 0).round(),
        ct=turbine.ct(speeds),
    )
    return borssele.replace(turbine=tabulated, wake="bastankhah2014")


def ours(study, threads=1):
    """Each has a problem of its own, because a run that follows a gradient also works out the next gradient."""
    return [through_openmdao(study, threads)[which] for which in range(2)]


def in_turns(programs, tolerances, rounds):
    """Check that each peer's AEP and gradient are ours, and then time them all in turns."""
    results = {name: [np.ravel(function()) for function in functions] for name, functions in programs.items()}
    differences = {}
    for name, limits in tolerances.items():
        pairs = zip(results[name], results["ours"], strict=True)
        differences[name] = [np.linalg.norm(theirs - own) / np.linalg.norm(own) for theirs, own in pairs]
        assert np.all(np.less(differences[name], limits)), f"{name} differs from us by {differences[name]}"
    seconds = side_by_side(*(function for functions in programs.values() for function in functions), rounds=rounds)
    milliseconds = dict(zip(programs, 1e3 * np.reshape(seconds, (len(programs), -1)), strict=True))
    return {"ms": milliseconds, "differences": differences}


def ct_curve(rounds, pixwake_version):
    study = with_ct_curve()
    model, inputs = peers.pywake_model(study), peers.pywake_inputs(study)
    pywake = lambda: model.aep(**inputs), lambda: model.aep_gradients(wrt_arg=["x", "y"], **inputs)
    programs, tolerances, described = {"ours": ours(study), "PyWake": pywake}, {"PyWake": (1e-7, 1e-2)}, None
    # PyWake's values hold our gradient more closely than its own gradient does.
    step = np.random.default_rng(0).normal(size=study.n_turbines) * 1e-4
    difference = model.aep(**inputs | {"x": inputs["x"] + step}) - model.aep(**inputs | {"x": inputs["x"] - step})
    np.testing.assert_allclose(2 * programs["ours"][1]()[: len(step)] @ step, difference, rtol=1e-3)
    with ExitStack() as stack:
        if pixwake_version:
            ask = stack.enter_context(serving(PIXWAKE.python, "benchmarks.peers.pixwake_runner"))
            centred = [(each - each.mean()).tolist() for each in (study.layout.x, study.layout.y)]  # for its precision
            described = ask(plain(study) | {"start": centred})
            for name, size in (("pixwake", study.wind.n_states), (CHUNKED, CHUNK)):
                programs[name] = [partial(ask, [quantity, size]) for quantity in ("value", "gradient")]
                tolerances[name] = (1e-4, 1e-2)
        return in_turns(programs, tolerances, rounds) | {"pixwake": described}


def constant_ct(rounds):
    """PyWake does as we do: it solves the wakes at one speed, all at once, and scales them to the other speeds."""
    study = wf.load_study("borssele")
    full, wind, x, y = peers.pywake_model(study), study.wind, study.layout.x, study.layout.y
    model, speed = All2All(UniformSite(), full.windTurbines, full.wake_deficitModel, full.superpositionModel), 10.0

    def aep(x, y):
        speeds = model(x, y, wd=wind.directions, ws=[speed], return_simulationResult=False)[0] / speed * wind.speeds
        return (model.windTurbines.power(speeds) * wind.probability).sum() * 8760e-9

    gradient = autograd(aep, True, argnum=[0, 1])
    programs = {"ours": ours(study), "PyWake": (lambda: aep(x, y), lambda: gradient(x, y))}
    return in_turns(programs, {"PyWake": (1e-7, 1e-3)}, rounds)


def gauss(rounds):
    wind = farms.rose(np.random.default_rng(0), 72, speeds=[10.0], shear_exponent=0.12, reference_height=100)
    square = wf.Boundary.polygon([(0, 0), (1600, 0), (1600, 1600), (0, 1600)])
    study = wf.Study(turbine=farms.turbine(), wind=wind, boundary=square, layout=54, wake="bastankhah2016", spacing=0)
    model = floris_model(study, curl_hybrid=False)

    def theirs():
        model.run()
        return model.get_farm_AEP(wind.probability.ravel()) / 1e9

    return in_turns({"ours": ours(study)[:1], "FLORIS": [theirs]}, {"FLORIS": [1e-7]}, rounds)


def threads(seconds):
    return side_by_side(*ours(study := with_ct_curve()), *ours(study, threads=2), rounds=1, seconds=seconds)


def add_rows(report, case, found, targets):
    for peer, differences in found["differences"].items():
        for index, difference in enumerate(differences):
            own, theirs = found["ms"]["ours"][index], found["ms"][peer][index]
            report.row(
                "peers",
                f"{case}, {QUANTITIES[index]}, {peer}",
                case=case,
                quantity=QUANTITIES[index],
                peer=peer,
                ours=figure(own, "ms"),
                theirs=figure(theirs, "ms"),
                ratio=figure(theirs / own, "x", at_least=targets[peer][index]),
                difference=figure(difference),
            )


def measure(report):
    rounds = report.count(5)
    if not (version := PIXWAKE.version()):
        report.without(PIXWAKE)
    found = report.case(ct_curve, rounds, version)
    report.row("about", "run", rounds=rounds, pixwake=found["pixwake"], chunk=CHUNK)
    add_rows(report, "Ct curve", found, TARGETS)
    add_rows(report, "Constant Ct", report.case(constant_ct, rounds), {"PyWake": (None, None)})
    add_rows(report, "Gauss", report.case(gauss, rounds), {"FLORIS": [200]})
    value, gradient, shared_value, shared_gradient = report.case(threads, report.seconds(12))
    report.row(
        "own",
        "Ct curve",
        gradient_over_value=figure(gradient / value, "x", at_most=4),
        value_on_two_threads=figure(value / shared_value, "x", at_least=1.7),
        gradient_on_two_threads=figure(gradient / shared_gradient, "x", at_least=1.7),
    )
