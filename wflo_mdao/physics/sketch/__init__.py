"""The *sketch*: the pairwise model redrawn as tables in single precision, on which `auto` anneals.

`model.py` explains the sketch and holds its arrays, which `tables.py` fills from a `PairModel`. `kernels.py` evaluates
it, with the arithmetic of `strips.py`.

This folder may import `simd`, `pairwise` and `plant`.
"""
