"""The components for noise and effective turbulence.

This folder may import the other components, `physics` and `plant`.
"""
