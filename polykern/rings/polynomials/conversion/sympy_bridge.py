"""The ring of a SymPy expression, and the constraint of a SymPy relation."""

from __future__ import annotations

from typing import Any

from polykern.core.errors import InputError
from polykern.rings.base.base_rings import QQ
from polykern.rings.constraints.constraint import Constraint
from polykern.rings.polynomials.conversion.sympy_expressions import from_expression, symbols_of
from polykern.rings.polynomials.ring import PolynomialRing


def ring_of(expression: Any) -> PolynomialRing:
    """Return the ring over ``QQ`` of an expression's symbols."""
    return PolynomialRing(QQ, list(symbols_of(expression)))


def from_relation(relation: Any, ring: PolynomialRing) -> Constraint:
    """Return a SymPy equation or inequality as a constraint."""
    symbols_of(relation)
    if relation.rel_op == "!=":
        raise InputError("!= is not a constraint: use < or >")
    body = from_expression(relation.lhs, ring) - from_expression(relation.rhs, ring)
    sign = relation.rel_op[0]
    return Constraint(
        body, min=None if sign == "<" else 0, max=None if sign == ">" else 0, strict=relation.rel_op == sign
    )
