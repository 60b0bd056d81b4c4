"""Write the figures of the benchmarks into the docs. Each part's tables and prose are in a Jinja template here."""
