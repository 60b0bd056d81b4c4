"""Run with the release first on the path: answers each site, time and seed with the search that `auto` makes."""

import json
import os
import sys
from contextlib import redirect_stdout

import wflo_mdao as wf
from benchmarks.shared.sites import study_of


def main():
    assert wf.__file__.startswith(os.environ["PYTHONPATH"].split(os.pathsep)[0]), f"{wf.__file__} is not the release"
    for line in sys.stdin:
        site, seconds, seed = json.loads(line)
        with redirect_stdout(sys.stderr):
            problem = wf.layout_problem(study_of(site), wf.AutoDriver(time_limit=seconds, seed=seed, disp=False))
            problem.setup()
            problem.run_driver()
        found = {name: problem[name].tolist() for name in ("x_turbines", "y_turbines", "aep")}
        print(json.dumps(found), flush=True)


if __name__ == "__main__":
    main()
