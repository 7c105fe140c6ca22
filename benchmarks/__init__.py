"""Benchmarks beside KLayout, and of growth. See docs/benchmarks.md."""
