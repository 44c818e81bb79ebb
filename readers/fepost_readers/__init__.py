"""Solver files to `FEModel`, and load files to channels. Knows nothing of fatigue."""
