"""The rules that a site imposes on a layout, beyond its boundary.

`limits.py` checks a layout's noise and effective turbulence in plain NumPy, so that it shares no code with the search's
kernels. This folder may import `checks`.
"""
