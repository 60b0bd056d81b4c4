"""Genetic random search: on Borssele, on one and two workers, and beside FLORIS's own."""

import contextlib
import io
import tracemalloc
from functools import partial
from importlib.metadata import version

import shapely

import wflo_mdao as wf
from benchmarks.harness.processes import STUDIES
from benchmarks.harness.report import figure
from tests.farms import solved
from tests.peers import speed_up_floris_set
from wflo_mdao.physics.external.floris import floris_model

SECONDS = 20


def study_of(name):
    return wf.load_study(STUDIES / f"{name}.yaml" if name.startswith("grs") else name)


def searched(study, **options):
    return solved(wf.layout_problem(study, wf.GRSDriver(**{"seed": 1, "disp": False} | options))).driver.outcome


def on_borssele(outside, seconds):
    outcome = searched(study := study_of("borssele"), outside=outside, screening=False, time_limit=seconds)
    return 1e3 * wf.evaluate(study, outcome.layout)["aep_gwh"], outcome.evaluations


def on_uneven_site(seconds):
    """The number of turbines in each region, from west to east."""
    layout = searched(study := study_of("grs-70"), time_limit=seconds).layout
    regions = sorted(shapely.get_parts(study.boundary.geometry), key=lambda region: region.centroid.x)
    return [shapely.dwithin(region, shapely.points(layout.x, layout.y), 1e-3).sum() for region in regions]


def two_workers_over_one(name, seconds):
    study, counts = study_of(name), {1: 0, 2: 0}
    for workers in (1, 2, 2, 1):
        counts[workers] += searched(study, time_limit=seconds, workers=workers).evaluations
    return counts[2] / counts[1]


def growth_in_memory(most):
    study, peaks = study_of("iea37-36"), []
    for moves in (1000, most // 10, most):  # the first is a warm-up
        tracemalloc.start()
        searched(study, max_evaluations=moves)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    return peaks[2] - peaks[1]


def in_floris(study):
    from floris import WindRose

    wind, model = study.wind, floris_model(study, curl_hybrid=False)
    model.set(wind_data=WindRose(wind.directions, wind.speeds[0], wind.turbulence_intensity, wind.probability))
    return model


def by_floris(seconds):
    """Its layout from the study's grid, with two individuals on two cores and the paper's default distances."""
    from floris.optimization.layout_optimization.layout_optimization_random_search import LayoutOptimizationRandomSearch

    speed_up_floris_set()
    study = study_of("grs-35")
    search = partial(
        LayoutOptimizationRandomSearch,
        in_floris(study),
        [tuple(vertex) for vertex in study.boundary.rings()[0]],
        min_dist=study.min_spacing,
        n_individuals=2,
        max_workers=2,
        seconds_per_iteration=seconds / 10,
        total_optimization_seconds=seconds,
        use_dist_based_init=False,
        random_seed=1,
    )
    with contextlib.redirect_stdout(io.StringIO()):
        _, x, y = search().optimize()
    return x, y


def scored_by_floris(study, layout):
    return 1e3 * wf.evaluate(study, layout, model=in_floris(study))["aep_gwh"]


def beside_floris(seed, seconds, their_mwh):
    """Our MWh, and the seconds after which we were level with FLORIS."""
    outcome = searched(study := study_of("grs-35"), individuals=2, time_limit=seconds, workers=2, seed=seed)
    level = next((step.seconds for step in outcome.history if 1e3 * step.objective >= their_mwh), None)
    return scored_by_floris(study, outcome.layout), level


def measure(report):
    seconds = report.seconds(SECONDS)
    for outside, target in (("project", 2_905_646), ("drop", None)):
        mwh, moves = report.case(on_borssele, outside, seconds)
        report.row("borssele", outside, aep=figure(mwh, "MWh", at_least=target), moves=moves)
    west, middle, east = report.case(on_uneven_site, seconds)
    report.row("uneven", "grs-70", west=west, middle=middle, east=figure(east, at_least=west + 1))
    for name in ("borssele", "grs-35"):
        ratio = report.case(two_workers_over_one, name, report.seconds(3))
        report.row("workers", name, ratio=figure(ratio, "x", at_least=1.7))
    growth = report.case(growth_in_memory, report.count(1_000_000))
    report.row("memory", "iea37-36", growth=figure(growth, "MB", at_most=1))
    layout = wf.Layout(*report.kept("FLORIS", version("floris"), by_floris, report.seconds(600)))
    theirs = scored_by_floris(study_of("grs-35"), layout)
    runs = [report.case(beside_floris, seed, report.seconds(6), theirs) for seed in range(1, report.count(3) + 1)]
    ours, levels = zip(*runs, strict=True)
    report.row(
        "floris",
        "grs-35",
        theirs=figure(theirs, "MWh"),
        worst=figure(min(ours), "MWh", at_least=theirs),
        best=figure(max(ours), "MWh"),
        level_after=figure(None if None in levels else max(levels), "s"),
    )
