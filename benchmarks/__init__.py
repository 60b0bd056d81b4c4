"""Speed and layout quality beside the peers. Run one with `python -m benchmarks.NAME`, on an idle machine."""
