"""Data that serves the assessment of a finished layout rather than its search.

`blockage.py` has the settings of a blockage model, and `main_models.py` the wake models that check a gain. `series.py`
bins a time series, and `weeks.py` has what a rose keeps of it. This folder may import `checks`.
"""
