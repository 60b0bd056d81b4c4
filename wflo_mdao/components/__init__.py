"""OpenMDAO components, each a thin shell on `physics`."""
