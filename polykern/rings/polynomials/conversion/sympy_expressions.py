"""Polynomials to and from SymPy's expressions. No other module imports SymPy for the rings."""

from __future__ import annotations

import itertools
import math
import sys
import traceback
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import sympy

from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.model import Terms
from polykern.core.numbers import Number, as_number, shorten
from polykern.rings.polynomials.arithmetic import power
from polykern.rings.polynomials.parsing import within_limit

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


def _rational(value: Any) -> Any:
    if hasattr(value, "_sympy_"):
        return value._sympy_()
    if isinstance(value, float | complex):
        return sympy.sympify(complex(value) if isinstance(value, complex) else float(value))
    return sympy.Rational(value.numerator, value.denominator)


def to_expression(terms: Terms, symbols: Mapping[str, Any] | None = None) -> Any:
    """Return terms as an expression in the given symbols, or in plain ones of the same names."""
    return sympy.Add(
        *(
            sympy.Mul(
                _rational(value),
                *((symbols[name] if symbols else sympy.Symbol(name)) ** n for name, n in key),
            )
            for key, value in terms.items()
        )
    )


def to_relation(body: Any, low: Number | None, high: Number | None, strict: bool = False) -> Any:
    """Return an expression between its sides."""
    if low is not None and low == high and not strict:
        return sympy.Eq(body, _rational(low))
    above, below = (sympy.Gt, sympy.Lt) if strict else (sympy.Ge, sympy.Le)
    return sympy.And(
        *(kind(body, _rational(side)) for kind, side in ((above, low), (below, high)) if side is not None)
    )


def symbols_of(expression: Any) -> dict[str, Any]:
    """Return the free symbols by name; two of one name, which would become one variable, are refused."""
    symbols: dict[str, Any] = {}
    for symbol in sorted(expression.free_symbols, key=str):
        if symbols.setdefault(str(getattr(symbol, "name", symbol)), symbol) is not symbol:
            raise InputError(f"two different SymPy symbols are named {symbol.name}")
    return symbols


def from_expression(expression: Any, ring: PolynomialRing) -> Polynomial:
    """Return a polynomial expression or ``Poly`` in a ring over a field; FLINT expands it."""

    def convert(node: Any, depth: int) -> Polynomial:
        require("nesting", depth // 2, "the nesting of a SymPy expression")
        if node.is_Symbol:
            if not node.is_commutative:
                raise InputError(f"the symbol {node} does not commute")
            return ring._named(node.name)
        if (number := as_number(node)) is not None:
            return ring(number)
        if node.is_Add:
            return ring.sum(within_limit(convert(part, depth + 1) for part in node.args))
        if node.is_Mul:
            return math.prod((convert(part, depth + 1) for part in node.args), start=ring.one())
        if node.is_Pow and node.exp.is_Integer and (node.exp >= 0 or node.base.is_Rational):
            return power(convert(node.base, depth + 1), int(node.exp))
        raise InputError(f"{shorten(str(node))} is not a polynomial with rational coefficients")

    domain = getattr(getattr(expression, "ring", expression), "domain", None)
    if domain is not None:
        if getattr(domain, "is_FiniteField", False) and domain.characteristic() != ring._characteristic:
            raise InputError(f"a polynomial over {domain} does not have coefficients in {ring._base._name}")
        expression = expression.as_expr()
    if not isinstance(expression, sympy.Expr):
        raise InputError(f"{shorten(str(expression))} is not a polynomial with rational coefficients")
    symbols_of(expression)
    return convert(expression, 0)


def leave_equations_to_us(polynomial: Any) -> None:
    """Refuse the conversion that ``sympy.Integer(4) == f`` asks for, so that ``f`` makes the equation.

    SymPy would answer ``False``, which a program takes for an infeasible row. It offers no hook for ``==``.
    """
    for frame, _ in itertools.islice(traceback.walk_stack(sys._getframe()), 6):
        if frame.f_code.co_name == "__eq__" and frame.f_globals["__name__"] == "sympy.core.numbers":
            raise sympy.SympifyError(polynomial)
