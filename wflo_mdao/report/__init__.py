"""Describe a layout or a run: its numbers, its plots and the HTML report.

`figures/` computes the numbers, `plots/` draws with matplotlib, `svg/` draws the pictures of the HTML page, and the
modules directly in this folder fill the page's `templates/`. Each of the four may import only those named before it,
and `plant` and `physics`. Nothing here imports `io`.
"""
