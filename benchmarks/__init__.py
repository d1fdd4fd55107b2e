"""Measure speed and memory, beside other tools in the same run. docs/performance.md describes the method."""
