"""The benchmark harness. Run `python -m bench --help` in the checkout; docs/benchmarks.md has the method."""
