"""The AEP of Horns Rev 1 in further wake models, beside the program that each comes from, on one core."""

import numpy as np
import shapely
from py_wake.examples.data import hornsrev1

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.harness.timing import side_by_side, timed
from benchmarks.shared.models import through_openmdao
from tests.peers import pywake_inputs, pywake_model
from wflo_mdao.physics.external.floris import floris_model


def horns_rev(wake, direction_step):
    """PyWake's 80 turbines and twelve Weibull sectors, at 3 to 25 m/s and a turbulence intensity of 0.07."""
    (speeds, power), ct = hornsrev1.power_curve.T, hornsrev1.ct_curve[:, 1]
    turbine = wf.Turbine.from_power_curve(diameter=80, hub_height=70, speeds=speeds, power=power, ct=ct, cut_out=25.5)
    site = hornsrev1.Hornsrev1Site().ds.isel(wd=slice(12))
    sectors = (site[name].values for name in ("wd", "Sector_frequency", "Weibull_A", "Weibull_k"))
    steps = {"speeds": np.arange(3.0, 26), "direction_step": direction_step}
    wind = wf.WindRose.from_weibull(*sectors, **steps, turbulence_intensity=0.07)
    layout = wf.Layout(hornsrev1.wt_x, hornsrev1.wt_y)
    hull = shapely.MultiPoint(np.column_stack([layout.x, layout.y])).convex_hull
    return wf.Study(turbine=turbine, wind=wind, boundary=wf.Boundary(hull), layout=layout, wake=wake)


def beside(study, their_aep, seconds):
    """Time our AEP and gradient, and then one call of `their_aep`, which gives GWh and takes long."""
    value, gradient = through_openmdao(study)
    # Not in turns, because after a gradient the group expects another, and works it out with the next value.
    (ours,), (with_gradient,) = side_by_side(value, seconds=seconds), side_by_side(gradient, seconds=seconds)
    theirs, aep = timed(their_aep)
    return ours, with_gradient, theirs, abs(value() / aep - 1)


def gch(directions, seconds):
    study = horns_rev("gch", 360 / directions)
    model = floris_model(study)

    def their_aep():
        model.run()
        return model.get_farm_AEP(study.wind.probability.ravel()) / 1e9

    return beside(study, their_aep, seconds)


def turbopark(directions, seconds):
    study = horns_rev("turbopark", 360 / directions)
    model, inputs = pywake_model(study), pywake_inputs(study)
    model.aep(**inputs | {"wd": [0.0]})  # reads its look-up table
    return beside(study, lambda: model.aep(**inputs), seconds)


def measure(report):
    for case, peer, usual, target, agreement in ((turbopark, "PyWake", 360, 100, 2e-5), (gch, "FLORIS", 36, 300, 3e-5)):
        directions = report.count(usual, 4)
        ours, with_gradient, theirs, difference = report.case(case, directions, report.seconds(3))
        report.row(
            "models",
            case.__name__,
            directions=directions,
            ours=figure(1e3 * ours, "ms"),
            with_gradient=figure(1e3 * with_gradient, "ms"),
            peer=peer,
            theirs=figure(theirs, "s"),
            ratio=figure(theirs / ours, "x", at_least=target),
            difference=figure(difference, at_most=agreement),
        )
