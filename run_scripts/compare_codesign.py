"""Sequential design against co-design with wake steering. Both layouts are then steered by Serial-Refine.

python compare_codesign.py [STUDY] [--data DIR] [--seeds N] [--generations N]
                           [--densities W/M2 ...] [--sizes N ...] [--steps DEGREES ...]
"""

import argparse

import numpy as np
from shapely.affinity import scale

import wflo_mdao as wf

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("study", nargs="?", default="iea37-16")
parser.add_argument("--data")
parser.add_argument("--seeds", type=int, default=3)
parser.add_argument("--generations", type=int, default=100)
parser.add_argument("--densities", type=float, nargs="*", default=[], help="the site is scaled to each")
parser.add_argument("--sizes", type=int, nargs="*", default=[], help="turbines, at the study's own density")
parser.add_argument("--steps", type=float, nargs="*", default=[], help="between wind directions")
arguments = parser.parse_args()
base = wf.load_study(arguments.study, data=arguments.data, steering=True)
base = base.replace(count_range=None, layout=base.layout)
density = 1e6 * base.rated_powers.sum() / base.boundary.geometry.area


def rescaled(count, watts_per_square_metre):
    factor = np.sqrt(count / base.n_turbines * density / watts_per_square_metre)
    return base.replace(boundary=wf.Boundary([scale(base.boundary.geometry, factor, factor)]), layout=count)


def design(study, seed):
    driver = wf.LOGADriver(generations=arguments.generations, screening=False, seed=seed, disp=False)
    prob = wf.layout_problem(study, driver)
    prob.setup()
    if not prob.run_driver().success:
        raise SystemExit(prob.driver.outcome.message)
    return prob.driver.outcome.layout


def gains(study, seed):
    """Of co-design over sequential design, in percent: if the farm is steered, and if it is not."""
    results = [wf.evaluate(study, design(each, seed)) for each in (study, study.replace(steering=None))]
    return [
        100 * (results[0][key] / results[1][key] - 1) for key in ("aep_with_yaw_table_gwh", "aep_without_steering_gwh")
    ]


cases = {f"as given, {density:.1f} W/m²": base}
cases |= {f"{value:g} W/m²": rescaled(base.n_turbines, value) for value in arguments.densities}
cases |= {f"{count} turbines": rescaled(count, density) for count in arguments.sizes}
cases |= {f"{step:g}° steps": base.replace(wind=base.wind.resampled(step)) for step in arguments.steps}
print(f"{'Median gain of co-design (%)':30}{'steered':>10}{'unsteered':>11}")
medians = {}
for name, study in cases.items():
    medians[name] = np.median([gains(study, seed) for seed in range(1, arguments.seeds + 1)], axis=0)
    print(f"{name:30}{medians[name][0]:+10.3f}{medians[name][1]:+11.3f}", flush=True)
