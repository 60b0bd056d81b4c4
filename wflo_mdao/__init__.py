"""Fast wind farm layout optimisation with OpenMDAO."""
