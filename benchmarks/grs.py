"""Genetic random search: on Borssele, on one and two workers, and beside FLORIS's own."""

import argparse
import contextlib
import io
import tracemalloc
from functools import partial

import shapely

import wflo_mdao as wf
from benchmarks.common import STUDIES, Report, wflo
from tests.farms import solved
from wflo_mdao.physics.external.floris import floris_model

FLORIS_SECONDS, OUR_SECONDS = 600, 6


def on_borssele(report):
    result = wflo("optimize", "borssele", "--method", "grs", "--time", 60, "--seed", 1, "--json")[2]
    report.row(
        "borssele, 60 s", result["aep_gwh"] * 1e3, "MWh", at_least=2_905_646, note=f"{result['evaluations']:,} moves"
    )


def as_in_the_paper(report):
    driver = wf.GRSDriver(outside="drop", time_limit=60, seed=1, disp=False)
    aep = solved(wf.layout_problem(wf.load_study("borssele"), driver)).get_val("aep", "MW*h").item()
    report.row('borssele, 60 s, outside="drop"', aep, "MWh", note=f"{driver.outcome.evaluations:,} moves")


def uneven_site(report):
    study = wf.load_study(STUDIES / "grs-70.yaml")
    regions = sorted(shapely.get_parts(study.boundary.geometry), key=lambda region: region.centroid.x)
    problem = solved(wf.layout_problem(study, wf.GRSDriver(time_limit=60, seed=1, disp=False)))
    points = shapely.points(problem["x_turbines"], problem["y_turbines"])
    west, middle, east = (int(shapely.dwithin(region, points, 1e-3).sum()) for region in regions)
    report.row(
        "grs-70, 60 s: turbines in the windy east", east, at_least=west + 1, note=f"west {west}, middle {middle}"
    )


def scaling(report):
    for name, study in {
        "borssele": wf.load_study("borssele"),
        "grs-35": wf.load_study(STUDIES / "grs-35.yaml"),
    }.items():
        counts = {1: 0, 2: 0}
        for workers in (1, 2, 2, 1):
            driver = wf.GRSDriver(time_limit=5, workers=workers, seed=1, disp=False)
            counts[workers] += solved(wf.layout_problem(study, driver)).driver.outcome.evaluations
        report.row(f"{name}: evaluations of two workers over one", counts[2] / counts[1], "x", at_least=1.7)


def memory(report):
    study, peaks = wf.load_study("iea37-36"), []
    for moves in (1000, 100_000, 1_000_000):  # the first is a warm-up
        tracemalloc.start()
        solved(wf.layout_problem(study, wf.GRSDriver(max_evaluations=moves, seed=1, disp=False)))
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    report.row("memory at 1,000,000 moves over that at 100,000", peaks[2] - peaks[1], "MB", at_most=1)


def beside_floris(report):
    """Both start from the same grid, with two individuals on two cores and the paper's default distances."""
    from floris import WindRose
    from floris.optimization.layout_optimization.layout_optimization_random_search import LayoutOptimizationRandomSearch

    study = wf.load_study(STUDIES / "grs-35.yaml")
    wind, model = study.wind, floris_model(study, curl_hybrid=False)
    model.set(wind_data=WindRose(wind.directions, wind.speeds[0], wind.turbulence_intensity, wind.probability))
    search = partial(
        LayoutOptimizationRandomSearch,
        model,
        [tuple(vertex) for vertex in study.boundary.rings()[0]],
        min_dist=study.min_spacing,
        n_individuals=2,
        max_workers=2,
        seconds_per_iteration=FLORIS_SECONDS / 10,
        total_optimization_seconds=FLORIS_SECONDS,
        use_dist_based_init=False,
        random_seed=1,
    )
    with contextlib.redirect_stdout(io.StringIO()):
        _, x, y = search().optimize()
    theirs = wf.evaluate(study, wf.Layout(x, y), model=model)["aep_gwh"]
    report.row(f"FLORIS's random search, {FLORIS_SECONDS} s", theirs * 1e3, "MWh")
    for seed in (1, 2, 3):
        problem = solved(
            wf.layout_problem(
                study, wf.GRSDriver(individuals=2, time_limit=OUR_SECONDS, workers=2, seed=seed, disp=False)
            )
        )
        ours = wf.evaluate(study, wf.Layout(problem["x_turbines"], problem["y_turbines"]), model=model)["aep_gwh"]
        reached = next(
            (f"{step.seconds:.1f} s" for step in problem.driver.outcome.history if step.objective >= theirs), "no time"
        )
        report.row(
            f"ours, {OUR_SECONDS} s, seed {seed}, scored by FLORIS",
            ours * 1e3,
            "MWh",
            at_least=round(theirs * 1e3),
            note=f"level after {reached}",
        )


def main():
    parts = {
        "borssele": on_borssele,
        "drop": as_in_the_paper,
        "uneven": uneven_site,
        "scaling": scaling,
        "memory": memory,
        "floris": beside_floris,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    with Report() as report:
        for part in parser.parse_args().parts:
            parts[part](report)


if __name__ == "__main__":
    main()
