"""Matrices and vectors over the base rings, on FLINT, and over polynomial rings."""
