"""Optimal points: listing them, and the roundings and QUBOs that keep exactly those."""
