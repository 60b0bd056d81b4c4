"""The components, assembled."""
