"""Run the parts case by case, and keep their figures. Nothing here imports NumPy or decides what is measured."""
