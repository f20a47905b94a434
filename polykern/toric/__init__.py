"""Markov, Gröbner and Graver bases of lattices, on plain integer vectors. Every step is exact."""
