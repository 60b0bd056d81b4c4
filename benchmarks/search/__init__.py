"""The parts that measure how good a layout a search finds."""
