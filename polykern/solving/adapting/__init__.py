"""Giving a model to a solver from outside, in a form and in sizes that it takes."""
