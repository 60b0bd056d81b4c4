"""Genetic random search, with its progress by individual and generation: python grs_progress.py [STUDY] [SECONDS]"""

import sys
from pathlib import Path

import wflo_mdao as wf

study = wf.load_study(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).parent / "studies" / "grs-70.yaml")
seconds = float(sys.argv[2]) if len(sys.argv) > 2 else 60

prob = wf.layout_problem(study, wf.GRSDriver(individuals=10, time_limit=seconds, generation_time=seconds / 40, seed=1))
prob.setup()
if not prob.run_driver().success:
    sys.exit(prob.driver.outcome.message)

wf.plot_generations(prob.driver.outcome.details["generations"]).savefig("generations.png")
wf.plot_layout(study, study.layout.moved_to(prob["x_turbines"], prob["y_turbines"])).savefig("layout.png")
print("The plots are in generations.png and layout.png")
