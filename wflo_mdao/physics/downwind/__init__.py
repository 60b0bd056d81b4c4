"""The downwind solver, which serves every wake model but `gch`. It solves the turbines from upwind to downwind.

`solver.py` is the way in from Python. `kernels.py` loops over the directions, in the passes that `schedule.py` sets.
`pairs.py` lists the wakes that reach a front of turbines, and `rotor.py`, `rotor_flow.py` and `yaw.py` solve it.
`work.py` has the work arrays, and `tape.py` turns local derivatives into Jacobian products.

This folder may import `simd`, `wakes`, `inputs` and `plant`.
"""
