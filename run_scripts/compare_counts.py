"""Compare objectives and methods that choose the number of turbines, and then scan over counts and prices.

python compare_counts.py [STUDY] [--data DIR] [--turbines MIN:MAX] [--time SECONDS]
"""

import argparse

import wflo_mdao as wf

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("study", nargs="?", default="iea37-16")
parser.add_argument("--data")
parser.add_argument("--turbines", help="by default the study's range, or half to twice its count")
parser.add_argument("--time", type=float, default=10, help="for each run")
arguments = parser.parse_args()
study = wf.load_study(arguments.study, data=arguments.data, turbines=arguments.turbines)
study = study.replace(
    economics=study.economics or wf.Economics(),
    count_range=study.count_range or (max(study.n_turbines // 2, 1), 2 * study.n_turbines),
)


def solve(driver, objective, seconds):
    form = {} if driver in (wf.AutoDriver, wf.TurbineCountSweepDriver) else {"screening": False}  # the paper's own
    prob = wf.layout_problem(study, driver(time_limit=seconds, seed=1, disp=False, **form), objective=objective)
    prob.setup()
    if not prob.run_driver().success:
        raise SystemExit(prob.driver.outcome.message)
    return prob.driver.outcome


print(f"{'Objective':10}{'Method':15}{'Turbines':>9}{'GWh':>10}{'USD/MWh':>9}{'Profit, MUSD':>14}{'Seconds':>9}")
for objective in ("aep", "coe", "profit"):
    for driver in (wf.GreedyDriver, wf.RepeatedSweepDriver, wf.GridGADriver, wf.BoundaryGridDriver, wf.AutoDriver):
        outcome = solve(driver, objective, arguments.time)
        row = wf.evaluate(study, outcome.layout)
        print(
            f"{objective:10}{driver.__name__.removesuffix('Driver'):15}{row['n_turbines']:9}{row['aep_gwh']:10.1f}"
            f"{row['coe_usd_per_mwh']:9.2f}{row['profit_usd'] / 1e6:14.3f}{outcome.seconds:9.1f}"
        )

counts = solve(wf.TurbineCountSweepDriver, "profit", 6 * arguments.time).details["counts"]
wf.plot_counts(counts).savefig("counts.png")
wf.plot_prices(counts).savefig("prices.png")
print("The scans over counts and prices are in counts.png and prices.png")
