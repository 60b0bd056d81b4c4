"""Plain SLSQP against SLSQP with wake expansion continuation, from the same random starts.

python compare_wec.py [STUDY] [--data DIR] [--starts N]
"""

import argparse

import numpy as np
from scipy.stats import ttest_ind

import wflo_mdao as wf

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("study", nargs="?", default="iea37-16")
parser.add_argument("--data")
parser.add_argument("--starts", type=int, default=20)
arguments = parser.parse_args()
study = wf.load_study(arguments.study, data=arguments.data)
ideal = wf.evaluate(study)["ideal_aep_gwh"]

losses = {}
print(f"{'':10}{'Function calls':^24}{'Wake loss (%)':^40}")
print(f"{'':10}" + "".join(f"{title:>8}" for title in ("Median", "Low", "High", "Median", "Mean", "SD", "Low", "High")))
for name, inner in {"SLSQP": wf.SLSQPDriver(), "SLSQP+WEC": wf.WECDriver(wf.SLSQPDriver())}.items():
    prob = wf.layout_problem(study, wf.MultiStartDriver(inner, starts=arguments.starts, seed=1, disp=False))
    prob.setup()
    if not prob.run_driver().success:
        raise SystemExit(prob.driver.outcome.message)
    starts = [start for start in prob.driver.outcome.details["starts"] if start["feasible"]]
    calls = np.percentile([start["evaluations"] for start in starts], [50, 0, 100])
    loss = losses[name] = 100 * (1 - np.array([start["objective"] for start in starts]) / ideal)
    figures = (np.median(loss), loss.mean(), loss.std(ddof=1), loss.min(), loss.max())
    print(f"{name:10}" + "".join(f"{count:8.0f}" for count in calls) + "".join(f"{value:8.3f}" for value in figures))

print(f"Welch's t-test on the mean wake losses: p = {ttest_ind(*losses.values(), equal_var=False).pvalue:.2g}")
wf.plot_spread(losses, "Wake loss (%)").savefig("compare_wec.png")
print("The box plot is in compare_wec.png")
