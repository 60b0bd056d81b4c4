"""Validated, immutable, picklable data that describes a wind plant."""
