"""Compressing a polynomial of another library, and giving back the same kind of object."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpz_mod_mpoly, fmpz_mpoly, nmod_mpoly

from polykern.core.errors import InputTypeError
from polykern.rings.base.base_rings import QQ
from polykern.rings.constraints.constraint import Constraint
from polykern.rings.polynomials.names import name_of
from polykern.rings.polynomials.polynomial import Polynomial
from polykern.rings.polynomials.ring import PolynomialRing

__all__ = ["compress"]


def compress(expr: Any, box: Any, effort: str = "default") -> Any:
    """Compress a polynomial or a relation on a box of integer points, and return the kind that was given.

    A polynomial keeps its order on the box, and a relation keeps its solutions.

    Parameters
    ----------
    expr
        A SymPy expression, ``Poly`` or relation, an ``fmpq_mpoly`` or ``fmpz_mpoly``, or a
        :class:`Polynomial` or :class:`Constraint`.
    box
        ``u`` for {-u..u} in every variable, ``(low, high)`` for all, or ``{variable: (low, high)}``.
    effort : {"fast", "default", "max"}

    Examples
    --------
    >>> from sympy.abc import x, y
    >>> compress(10001*x + 9999*y <= 105000, (0, 100))
    x + y <= 10
    """
    if isinstance(expr, Polynomial | Constraint):
        return expr.compress(box, effort=effort)
    if isinstance(expr, nmod_mpoly | fmpz_mod_mpoly):
        raise InputTypeError(
            f"compression needs QQ or ZZ: GF({expr.context().modulus()}) has no order to keep"
        )
    if isinstance(expr, fmpq_mpoly | fmpz_mpoly):
        return _compress_flint(expr, box, effort)
    if type(expr).__module__.partition(".")[0] == "sympy" and hasattr(expr, "is_Relational"):
        return _compress_sympy(expr, box, effort)
    raise InputTypeError(
        "compress takes a polynomial or relation of polykern, SymPy or python-flint, "
        f"not {type(expr).__name__}"
    )


def _own_part(box: Any, ring: PolynomialRing) -> Any:
    """Leave out ranges for symbols that the expression does not hold."""
    if not isinstance(box, Mapping):
        return box
    return {key: ends for key, ends in box.items() if name_of(key) in ring.variable_names()}


def _compress_flint(expr: Any, box: Any, effort: str) -> Any:
    context = expr.context()
    names = list(dict.fromkeys(context.names()))
    small = PolynomialRing(QQ, len(names), names)(expr).compress(box, effort=effort)
    number = fmpq if isinstance(expr, fmpq_mpoly) else int
    return context.from_dict({key: number(int(value)) for key, value in small.dict().items()})


def _compress_sympy(expr: Any, box: Any, effort: str) -> Any:
    import sympy

    from polykern.rings.polynomials.conversion.sympy_bridge import from_relation, ring_of
    from polykern.rings.polynomials.conversion.sympy_expressions import (
        from_expression,
        symbols_of,
        to_expression,
        to_relation,
    )

    if expr in (sympy.true, sympy.false):
        return expr
    if isinstance(expr, sympy.And):
        return sympy.And(*(_compress_sympy(part, box, effort) for part in expr.args))
    ring, symbols = ring_of(expr), symbols_of(expr)
    if expr.is_Relational:
        row = from_relation(expr, ring).compress(_own_part(box, ring), effort=effort)
        return to_relation(to_expression(row.polynomial._terms(), symbols), row.min, row.max)
    small = from_expression(expr, ring).compress(_own_part(box, ring), effort=effort)
    body = to_expression(small._terms(), symbols)
    return sympy.Poly(body, *expr.gens) if isinstance(expr, sympy.Poly) else body
