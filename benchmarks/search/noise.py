"""The default method under a noise limit that binds, beside SciPy's SLSQP restarted on the same model."""

import numpy as np
import scipy
import shapely

import wflo_mdao as wf
from benchmarks.harness.report import figure
from benchmarks.shared.restarts import restarted, slsqp
from benchmarks.shared.sites import generated

COUNTS = (16, 30, 50)
SOUND_POWER = {63: 88, 125: 95, 250: 99, 500: 101, 1000: 101, 2000: 98, 4000: 92, 8000: 80}


def noisy_study(count):
    """Twelve houses 500 m outside a generated site, whose limit is 1 dB below their mean level from an even grid."""
    study = generated(200 + count, count)
    ring = study.boundary.geometry.convex_hull.buffer(500).exterior
    houses = shapely.get_coordinates(ring.interpolate(np.arange(12) / 12, normalized=True))

    def limited(limit):
        return study.replace(noise=wf.Noise(SOUND_POWER, [wf.Receptor(x, y, limit) for x, y in houses]))

    return limited(round(wf.noise_levels(limited(99)).mean() - 1, 1))


def by_auto(count, is_limited, seconds):
    """The GWh, or None if it ends infeasible, and the dB by which the loudest house is above its limit."""
    study, driver = noisy_study(count), wf.AutoDriver(time_limit=seconds, seed=1, disp=False)
    problem = wf.layout_problem(study if is_limited else study.replace(noise=None), driver).setup()
    problem.run_driver()
    excess = (wf.noise_levels(study, driver.outcome.layout) - study.noise.limits).max()
    return problem["aep"].item() if driver.outcome.feasible else None, excess


def by_slsqp(count, seconds):
    problem = wf.layout_problem(study := noisy_study(count), slsqp())
    energies, starts = restarted(study, problem, seconds, "aep", "GW*h", ["noise_margin"])
    return max(energies, default=None), starts


def measure(report):
    for count in COUNTS[: report.count(len(COUNTS))]:
        (free, over), (own, excess) = (report.case(by_auto, count, each, report.seconds(30)) for each in (False, True))
        peer, starts = report.kept("SciPy's SLSQP", scipy.__version__, by_slsqp, count, report.seconds(300))
        report.row(
            "sites",
            f"{count} turbines",
            free_is_over=figure(over, "dB", at_least=1.0),
            margin=figure(-excess, "dB", at_most=0.5),
            cost=figure(own and 100 * (1 - own / free), "%"),
            auto=figure(own, "GWh"),
            slsqp=figure(peer, "GWh"),
            starts=starts,
            lead=figure(own and 100 * (own - (peer or 0)) / free, "%", at_least=0),
        )
