"""A search's gain on its own series of wind, its held-out gain, and the gain that its layout has on other records."""

from importlib.resources import files

import numpy as np
from scipy.signal import lfilter

import wflo_mdao as wf
from benchmarks.harness.processes import reference
from benchmarks.harness.report import figure
from wflo_mdao.report.figures.held_out import WeeklyGain, held_out_figures

WEEK = 7 * 86400


def generated(weeks, seed):
    """Hourly wind whose two components are autoregressive, with a memory of 30 hours."""
    memory, hours = np.exp(-1 / 30), 168 * weeks
    noise = np.random.default_rng(seed).normal(size=(2, hours + 300))
    east, north = 6 * lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)[:, 300:] + [[3.5], [1.5]]
    directions = np.degrees(np.arctan2(-east, -north))
    return wf.WindRose.from_time_series(directions, np.hypot(east, north), times=3600 * np.arange(hours))


def measured_halves(seed):
    """PyWake's year of 10-minute records, split at random by weeks."""
    series = np.load(files("py_wake") / "examples" / "data" / "time_series.npz")
    times = 600 * np.arange(len(series["ws"]))
    chosen = np.isin(times // WEEK, np.random.default_rng(seed).permutation(53)[:26])
    return [wf.WindRose.from_time_series(series["wd"][m], series["ws"][m], times=times[m]) for m in (chosen, ~chosen)]


def searched(study, seconds):
    driver = wf.AutoDriver(disp=False, time_limit=seconds, seed=0, workers=1)
    wf.layout_problem(study, driver).setup().run_driver()
    return driver.outcome.layout


def gains(wind, other_wind, seconds):
    turbine, boundary = reference("wakes") / "turbine.csv", wf.Boundary.circle(0, 0, 1100)
    study = wf.load_study(turbines=25, wind=wind, turbine=turbine, boundary=boundary)
    layout, elsewhere = searched(study, seconds), study.replace(wind=other_wind)
    own = WeeklyGain(study, layout, "aep")
    short = [WeeklyGain(study, searched(study.replace(wind=h), seconds / 10), "aep") for h in wind.alternate_weeks()]
    true = 100 * (wf.evaluate(elsewhere, layout)["aep_gwh"] / wf.evaluate(elsewhere)["aep_gwh"] - 1)
    return own.gain(), own.standard_error(), held_out_figures(short)["held_out_gain_percent"], true


def on_generated(weeks, seed, seconds):
    return gains(generated(weeks, seed), generated(52 * 200, 99), seconds)


def on_measured(run, seconds):
    return gains(*measured_halves(run // 2)[:: -1 if run % 2 else 1], seconds)


def measure(report):
    seconds = report.seconds(4)
    series = {
        f"Generated, {name}": [report.case(on_generated, weeks, seed, seconds) for seed in range(report.count(3))]
        for name, weeks in (("13 weeks", 13), ("1 year", 52), ("10 years", 520))
    }
    series["Measured, 26 weeks"] = [report.case(on_measured, run, seconds) for run in range(report.count(12))]
    for name, runs in series.items():
        means = zip(("gain", "error", "held_out", "elsewhere"), np.mean(runs, axis=0), strict=True)
        report.row("series", name, runs=len(runs), **{column: figure(mean, "%") for column, mean in means})
