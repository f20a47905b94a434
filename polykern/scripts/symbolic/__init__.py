"""Symbolic expressions: SymPy under Sage's names. SymPy is imported when the first one is computed with."""
