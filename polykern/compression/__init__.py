"""Compressing a model: smaller coefficients, with a certificate and a report."""
