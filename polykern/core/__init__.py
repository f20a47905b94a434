"""Exact numbers, the plain Model, intervals, limits, errors and files: what every layer uses."""
