"""Compiled kernels and their derivatives. Nothing here knows of OpenMDAO."""
