"""The search algorithms, written against the evaluator protocol. Nothing here knows of OpenMDAO."""
