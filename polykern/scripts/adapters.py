"""The methods that mean something else in Sage than on a polynomial of ours.

Ours always have the meaning for several variables. Sage has another for a ring of one variable, and a third
for its symbols. A script that takes ``f.coefficients()[0]`` for the constant would go wrong without a word,
so preparsed source passes these methods through :func:`adapted`.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable
from typing import Any

from polykern.core.errors import InputError
from polykern.core.exact import exact
from polykern.rings import ZZ, Factorization, Polynomial, PolynomialRing, QQbar

#: A variable that never occurs. It tells the rings that stand in for symbols from a script's own.
_MARK = "_symbolic"


def symbols(names: Iterable[str]) -> dict[str, Polynomial]:
    """Return stand-ins for Sage's symbols: generators over ``ZZ``, which maps into every other ring."""
    return PolynomialRing(ZZ, [*sorted(names), _MARK]).gens_dict()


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


def _symbolic_coefficients(f: Polynomial, x: Any = None, sparse: bool = True) -> list[Any]:
    """List pairs of a coefficient and a power of x, by default the first variable; or all coefficients."""
    variable = f.parent()(x) if x is not None else (f.variables() or f.parent().gens())[0]
    parts = [f.coefficient({variable: power}) for power in range(f.degree(variable) + 1)]
    return [[part, exact(power)] for power, part in enumerate(parts) if part] if sparse else parts


def _symbolic_roots(f: Polynomial, x: Any = None, ring: Any = None, multiplicities: bool = True) -> Any:
    """List all roots, unless a ring is given."""
    if f.nvariables() != 1 or (x is not None and f.variables() != (f.parent()(x),)):
        raise InputError("polykern has no symbolic roots, only those of a polynomial in one variable")
    return f.univariate_polynomial().roots(
        ring=QQbar if ring is None else ring, multiplicities=multiplicities
    )


_UNIVARIATE: dict[str, Callable[..., Any]] = {
    "coefficients": _coefficients,
    "exponents": _exponents,
    "dict": _dict,
    "monomial_coefficients": _dict,
    "factor": lambda f, **options: _monic(f, f.factor(**options)),
    "squarefree_decomposition": lambda f: _monic(f, f.squarefree_decomposition()),
}
_SYMBOLIC: dict[str, Callable[..., Any]] = {"coefficients": _symbolic_coefficients, "roots": _symbolic_roots}
#: The last four are methods in Sage, and attributes of Python's numbers.
NAMES = {*_UNIVARIATE, *_SYMBOLIC, "numerator", "denominator", "real", "imag"}


def adapted(attribute: Any) -> Any:
    """Return what Sage would call in the place of ``f.coefficients``, ``q.numerator`` or the like."""
    owner = getattr(attribute, "__self__", None)
    if isinstance(owner, Polynomial):
        names = owner.parent().variable_names()
        methods = _UNIVARIATE if len(names) == 1 else _SYMBOLIC if _MARK in names[-1:] else {}
        if attribute.__name__ in methods:
            return functools.partial(methods[attribute.__name__], owner)
    return (lambda: exact(attribute)) if type(attribute) in (int, float) else attribute
