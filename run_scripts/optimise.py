"""Optimise a layout from an OpenMDAO script: python optimise.py [STUDY] [SECONDS]"""

import sys

import openmdao.api as om

import wflo_mdao as wf

study = wf.load_study(sys.argv[1] if len(sys.argv) > 1 else "borssele")
seconds = float(sys.argv[2]) if len(sys.argv) > 2 else 60

prob = om.Problem(reports=False)
prob.model.add_subsystem("farm", wf.WindFarmGroup(study=study), promotes=["*"])
prob.model.add_design_var("x_turbines")
prob.model.add_design_var("y_turbines")
prob.model.add_objective("aep", scaler=-1)
prob.model.add_constraint("spacing_margin", lower=0)
prob.model.add_constraint("boundary_margin", lower=0)
prob.driver = wf.AutoDriver(time_limit=seconds, seed=1)
prob.setup()
if not prob.run_driver().success:
    sys.exit(prob.driver.outcome.message)

layout = study.layout.moved_to(prob.get_val("x_turbines"), prob.get_val("y_turbines"))
wf.plot_layout(study, layout).savefig("layout.png")
print(f"AEP {prob.get_val('aep', 'GW*h').item():,.3f} GWh; the plot is in layout.png")
