"""The pictures of the HTML report, written as SVG text. That is far quicker than matplotlib, and prints sharply.

`marks.py` writes the elements, and escapes all text. This folder may import `report/figures`, `plant` and `physics`.
"""
