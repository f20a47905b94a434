"""Solving a model: presolve, then a schedule of methods whose points and dual bounds are all checked."""
