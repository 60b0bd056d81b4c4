"""Figures, summaries and plots of layouts."""
