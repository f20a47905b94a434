"""The methods that mean something else in Sage than on a polynomial of ours.

Ours always have the meaning for several variables. Sage has another for a ring of one variable. A script that
takes ``f.coefficients()[0]`` for the constant would go wrong without a word, so
preparsed source passes these methods through :func:`adapted`.
"""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any

from polykern.core.exact import exact
from polykern.rings import Factorization, Polynomial


def _exponents(f: Polynomial) -> list[int]:
    return [exact(key[0]) for key in reversed(f.exponents())]


def _coefficients(f: Polynomial, sparse: bool = True) -> list[Any]:
    return f.coefficients()[::-1] if sparse else f.list()


def _dict(f: Polynomial) -> dict[int, Any]:
    return dict(zip(_exponents(f), _coefficients(f)))


def _monic(f: Polynomial, factors: Factorization) -> Factorization:
    if not f.base_ring().is_field():
        return factors
    return Factorization(f.parent()(f.lc()), [(g.monic(), count) for g, count in factors])


_UNIVARIATE: dict[str, Callable[..., Any]] = {
    "coefficients": _coefficients,
    "exponents": _exponents,
    "dict": _dict,
    "monomial_coefficients": _dict,
    "factor": lambda f, **options: _monic(f, f.factor(**options)),
    "squarefree_decomposition": lambda f: _monic(f, f.squarefree_decomposition()),
}
#: The last four are methods in Sage, and attributes of Python's numbers.
NAMES = {*_UNIVARIATE, "numerator", "denominator", "real", "imag"}


def adapted(attribute: Any) -> Any:
    """Return what Sage would call in the place of ``f.coefficients``, ``q.numerator`` or the like."""
    owner = getattr(attribute, "__self__", None)
    if isinstance(owner, Polynomial) and owner.parent().ngens() == 1 and attribute.__name__ in _UNIVARIATE:
        return functools.partial(_UNIVARIATE[attribute.__name__], owner)
    return (lambda: exact(attribute)) if type(attribute) in (int, float) else attribute
