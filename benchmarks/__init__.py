"""Speed measurements. docs/benchmarks.md holds the figures."""
