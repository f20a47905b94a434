"""Polynomials between sides, and polynomials on a box: where the algebra meets the programs."""
