"""Draw the N2 diagram of the wind farm model: python n2_diagram.py [STUDY]"""

import sys

import openmdao.api as om

import wflo_mdao as wf

study = wf.load_study(sys.argv[1] if len(sys.argv) > 1 else "iea37-16")
prob = wf.layout_problem(study, fused=False)
prob.setup()
prob.run_model()
om.n2(prob, outfile="n2.html", show_browser=False)
print("Open n2.html in a browser")
