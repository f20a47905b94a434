"""Gröbner bases of plain dictionaries ``{exponents: integer}``, over the rationals or modulo a prime.

Every step is exact: no result rests on a prime having been lucky.
"""
