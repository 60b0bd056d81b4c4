"""Noise and effective turbulence in the forms that optimisers need: with derivatives, and quick to update for a move.

`plant/rules` states both in plain NumPy. This folder may import `simd` and `plant`.
"""
