"""Pyomo's expression trees as exact polynomials."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from typing import Any

from pyomo.core import expr as nodes

from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.model import Terms, collect, monomial
from polykern.core.numbers import Number, power, shorten, to_number


def _constant(value: Number) -> Terms:
    return {(): value} if value else {}


def _is_constant(terms: Terms) -> bool:
    return terms.keys() <= {()}


def _product(left: Terms, right: Terms) -> Terms:
    require("terms", len(left) * len(right), "the number of terms in a product")
    return collect(
        (monomial([*one, *other]) if one and other else one or other, a * b)
        for one, a in left.items()
        for other, b in right.items()
    )


def _power(base: Terms, exponent: int) -> Terms:
    require("exponent", exponent, "an exponent")
    if len(base) == 1:
        ((key, value),) = base.items()
        return {monomial((name, n * exponent) for name, n in key): power(value, exponent)}
    result = _constant(1)
    for _ in range(exponent):
        result = _product(result, base)
    return result


def _evaluated(node: Any) -> Terms:
    """Return the value that Pyomo gives a leaf, or a function of constants."""
    try:
        value = nodes.value(node, exception=False)
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"{shorten(str(node), 80)} has no value: {error}") from None
    if value is None:
        raise InputError(f"{shorten(str(node), 80)} has no value")
    return _constant(to_number(value, "a coefficient"))


class Expander:
    """Multiplies out expressions. Params and fixed variables count as their present values.

    ``name_of`` gives the name of a variable that is not fixed.
    """

    def __init__(self, name_of: Callable[[Any], str]) -> None:
        self._name_of = name_of
        self._named: dict[int, Terms] = {}
        self._walker = nodes.StreamBasedExpressionVisitor(
            initializeWalker=self._enter,
            beforeChild=lambda _node, child, _place: self._enter(child),
            exitNode=self._combined,
        )

    def terms(self, expression: Any, what: str) -> Terms:
        """Return the terms of an expression; ``what`` names its owner in an error."""
        try:
            terms: Terms = self._walker.walk_expression(expression)
        except (InputError, TypeError) as error:
            raise type(error)(f"{what}: {error}") from None
        return terms

    def _enter(self, node: Any) -> tuple[bool, Terms | None]:
        """Tell whether the walk must go into a node, and if not, what the node is."""
        if node is None:
            raise InputError("an Expression has no value")
        if not hasattr(node, "is_expression_type"):
            return False, _constant(to_number(node, "a coefficient"))
        if not node.is_expression_type():
            if node.is_variable_type() and not node.fixed:
                return False, {((self._name_of(node), 1),): 1}
            return False, _evaluated(node)
        if id(node) in self._named:
            return False, self._named[id(node)]
        if isinstance(node, nodes.Expr_ifExpression) and nodes.is_fixed(node.arg(0)):
            branch = node.arg(1 if _evaluated(node.arg(0)) else 2)
            return False, Expander(self._name_of).terms(branch, "Expr_if")
        return True, None

    def _combined(self, node: Any, parts: list[Terms]) -> Terms:
        if node.is_named_expression_type():
            self._named[id(node)] = parts[0]
            return parts[0]
        if isinstance(node, nodes.SumExpression):
            return collect(chain.from_iterable(part.items() for part in parts))
        if isinstance(node, nodes.NegationExpression):
            return _product(_constant(-1), parts[0])
        if isinstance(node, nodes.ProductExpression):
            return _product(*parts)
        if isinstance(node, nodes.DivisionExpression) and _is_constant(parts[1]):
            if not parts[1]:
                raise InputError(f"{shorten(str(node), 80)} divides by zero")
            return _product(parts[0], _constant(power(parts[1][()], -1)))
        if isinstance(node, nodes.PowExpression) and _is_constant(parts[1]):
            exponent = parts[1].get((), 0)
            if isinstance(exponent, int) and _is_constant(parts[0]):
                return _constant(power(parts[0].get((), 0), exponent))
            if isinstance(exponent, int) and exponent >= 0:
                return _power(parts[0], exponent)
        if node.is_fixed():
            return _evaluated(node)
        raise InputError(f"{shorten(str(node), 80)} is not a polynomial")
