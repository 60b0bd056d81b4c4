"""The default method under a noise limit that binds, beside SciPy's SLSQP restarted on the same model."""

import argparse
import time

import numpy as np
import openmdao.api as om
import shapely

import wflo_mdao as wf
from benchmarks.common import Report
from benchmarks.sites import generated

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


def by_auto(study, seconds):
    problem = wf.layout_problem(study, wf.AutoDriver(time_limit=seconds, seed=1, disp=False)).setup()
    problem.run_driver()
    outcome = problem.driver.outcome
    return problem["aep"].item() if outcome.feasible else 0.0, outcome.layout


class _OutOfTime(Exception):
    pass


class _Watch(om.ExplicitComponent):
    """Keeps the best AEP that is feasible to 1 mm and 0.001 dB, and stops the optimiser when the time is up."""

    best, deadline = 0.0, np.inf

    def initialize(self):
        self.options["always_opt"] = True

    def setup(self):
        self.add_input("aep", units="GW*h")
        for name, units in (("spacing_margin", "m"), ("boundary_margin", "m"), ("noise_margin", None)):
            self.add_input(name, shape_by_conn=True, units=units)
        self.add_output("watched")

    def compute(self, inputs, outputs):
        if min(inputs[f"{rule}_margin"].min() for rule in ("spacing", "boundary", "noise")) > -1e-3:
            self.best = max(self.best, inputs["aep"].item())
        if time.process_time() > self.deadline:
            raise _OutOfTime


def restarted_slsqp(study, seconds):
    """Returns the best AEP in so many of the processor's seconds, and the number of starts, all but one random."""
    problem = wf.layout_problem(study, om.ScipyOptimizeDriver(optimizer="SLSQP", maxiter=500, tol=1e-4, disp=False))
    watch = problem.model.add_subsystem("watch", _Watch(), promotes=["*"])
    problem.setup()
    problem.run_model()
    problem.compute_totals()
    rng, starts, watch.deadline = np.random.default_rng(0), 0, time.process_time() + seconds
    try:
        while starts := starts + 1:
            problem.run_driver()
            points = rng.uniform(*np.reshape(study.boundary.bounds, (2, 2)), (30 * study.n_turbines, 2))
            inside = points[shapely.intersects_xy(study.boundary.geometry, points)]
            problem["x_turbines"], problem["y_turbines"] = inside[: study.n_turbines].T
    except _OutOfTime:
        pass
    return watch.best, starts


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--share", type=float, default=1.0, help="of the usual times, for a quick look")
    parser.add_argument("--counts", type=int, nargs="+", default=COUNTS, help="the numbers of turbines")
    arguments = parser.parse_args()
    with Report() as report:
        for count in arguments.counts:
            study, label = noisy_study(count), f"{count} turbines"
            free, layout = by_auto(study.replace(noise=None), 30 * arguments.share)
            over = (wf.noise_levels(study, layout) - study.noise.limits).max()
            report.row(f"{label}: the free layout is too loud by", over, "dB", at_least=1.0)
            own, layout = by_auto(study, 30 * arguments.share)
            margin = (study.noise.limits - wf.noise_levels(study, layout)).min()
            report.row(f"{label}: auto ends below the limit by", margin, "dB", at_most=0.5)
            report.row(f"{label}: the limit costs", 100 * (1 - own / free), "%")
            peer, starts = restarted_slsqp(study, 300 * arguments.share)
            note = f"{own:.3f} GWh beside {peer:.3f} from {starts} starts"
            report.row(f"{label}: auto is above SLSQP by", 100 * (own - peer) / free, "%", at_least=0.0, note=note)


if __name__ == "__main__":
    main()
