"""The sites, searches and models that several parts use."""
