"""Measures Cohort against its peers and against itself. `benchmarks/run` starts it."""
