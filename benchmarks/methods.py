"""`auto` beside every other method of ours, on ten generated sites."""

import argparse
import os

import wflo_mdao as wf
from benchmarks.common import Report
from benchmarks.sites import COUNTS, generated
from tests.farms import solved
from wflo_mdao.cli.methods import build_driver

OTHERS = ("gradient", "slsqp", "wec", "grs", "loga", "greedy", "sweep", "grid-ga", "boundary-grid")
_LOCAL = ("gradient", "slsqp", "wec")


def optimised(study, method, seconds):
    """The layout, or None if it is infeasible. A local method that ends early gets as many starts as fill the time."""

    def run(starts=None):
        driver = build_driver(method, None, False, starts, time_limit=seconds, seed=1)
        return solved(wf.layout_problem(study, driver)).driver.outcome

    outcomes = [run()]
    if method in _LOCAL and (starts := int(os.cpu_count() * seconds / outcomes[0].seconds)) > os.cpu_count():
        outcomes.append(run(starts))
    layouts = [outcome.layout for outcome in outcomes if outcome.feasible]
    return max(layouts, key=lambda layout: wf.evaluate(study, layout)["aep_gwh"], default=None)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=range(len(COUNTS)))
    parser.add_argument("--time", type=float, default=30)
    parser.add_argument("--methods", nargs="*", default=OTHERS)
    arguments = parser.parse_args()
    with Report() as report:
        for seed in arguments.seeds:
            study = generated(seed, COUNTS[seed % len(COUNTS)])
            layouts = {method: optimised(study, method, arguments.time) for method in ("auto", *arguments.methods)}
            losses = {name: wf.evaluate(study, each)["wake_loss_percent"] for name, each in layouts.items() if each}
            ours, grid = losses.pop("auto"), wf.evaluate(study)["wake_loss_percent"]
            note = ", ".join(f"{name} {loss:.3f}" for name, loss in ({"start": grid} | losses).items())
            best = min(losses.values(), default=grid)
            report.row(f"{study.name}: wake loss", ours, "%", at_most=round(best, 4), note=note)


if __name__ == "__main__":
    main()
