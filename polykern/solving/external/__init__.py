"""Giving a model to an external solver, in a form and in sizes that it takes."""
