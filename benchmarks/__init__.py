"""Speed and layout quality beside the peers. Run them with `python -m benchmarks`, on an idle machine."""
