"""`--method rows`: every turbine on one lattice. `stages.py` is the way in, and `form.py` judges any layout.

This folder may import `methods/auto`, whose annealing it runs on a lattice's nodes, and all that `auto` may import.
"""
