"""OpenMDAO drivers, each a thin shell on `search`."""
