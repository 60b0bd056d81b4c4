"""The rules that a site imposes on a layout, beyond its boundary.

This folder may import `checks`.
"""
