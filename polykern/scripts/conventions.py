"""The methods of polynomials and ideals that give a script another result than plain Python gets.

Sage's is the less useful one in each, or rules out constraints. But a script would go wrong without a word.
"""

from __future__ import annotations

import dis
import functools
import operator
import sys
from collections.abc import Callable
from typing import Any

from polykern.core.printing import terms_text
from polykern.rings import Ideal, Polynomial, PowerSeriesRing, TermOrder
from polykern.rings.base.algebraic.field import AlgebraicField
from polykern.rings.base.base_rings import BaseRing
from polykern.rings.base.flint_types import RATIONAL
from polykern.rings.base.real_numbers import LongReal, RealNumber, Rounded
from polykern.rings.constraints.constraint import Verdict
from polykern.rings.polynomials.coercion import meet, moved
from polykern.rings.polynomials.terms import as_printed, compare, text
from polykern.scripts.preparser import RUNTIME


def is_called_by_script() -> bool:
    """Tell whether an operator stands in preparsed source. In a library it must keep Python's meaning."""
    return RUNTIME in sys._getframe(2).f_globals


def _sorting(
    usual: Callable[[Any, Any], Any], operation: Callable[[int, int], bool]
) -> Callable[[Any, Any], Any]:
    """Compare for ``sorted``, ``max`` and their like. Written out, ``f < g`` is a constraint if it can be."""

    def method(f: Polynomial, other: Any) -> Any:
        frame = sys._getframe(1)
        is_written = dis.opname[frame.f_code.co_code[frame.f_lasti]] == "COMPARE_OP"
        is_constraint = is_written and f._ring._base._flint_type is RATIONAL
        if is_constraint or not is_called_by_script() or not (pair := meet(f, other)):
            return usual(f, other)
        return Verdict(operation(compare(*pair), 0))

    return method


def _dividing(usual: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Over ``QQ`` and ``GF(p)`` Sage divides by the last variable first, whatever the term order."""

    def method(f: Polynomial, other: Any) -> Any:
        pair = meet(f, other) if is_called_by_script() and f._ring.ngens() > 1 else None
        if not pair or not ((ring := pair[0]._ring)._base._flint_type and ring._base._is_field):
            return usual(f, other)
        mirrored = ring.change_ring(names=ring._names[::-1], order="lex")
        found = usual(*(moved(g, mirrored) for g in pair))
        return tuple(moved(g, ring) for g in found) if type(found) is tuple else moved(found, ring)

    return method


def _variety(ideal: Ideal, ring: Any = None, **options: Any) -> Any:
    """Sage solves from the last variable up, and takes the roots in the order of their factors."""
    points, field = _VARIETY(ideal, ring, **options), ring or ideal.base_ring()
    if not is_called_by_script():
        return points
    points = [type(point)(reversed(point.items())) for point in points]
    if not field.is_exact():
        return sorted(
            points, key=lambda p: [(bool(z.imag), z.real, z.imag) for z in map(complex, p.values())]
        )
    sign = 1 if isinstance(field, AlgebraicField) else -1
    return sorted(points, key=lambda point: [field._rank(sign * value) for value in point.values()])


def _text(f: Polynomial) -> str:
    """In several variables modulo a prime below 2^29, Sage shows residues from -p/2 to p/2."""
    prime = f._ring._characteristic
    if f._ring._is_univariate or not f._ring._base._flint_type or not 0 < prime < 2**29:
        return text(f)
    return terms_text([(key, value - prime * (2 * value > prime)) for key, value in as_printed(f)])


def _order_text(order: TermOrder) -> str:
    """Name a term order in words."""
    name = str.__str__(order)
    return f"{_ORDERS[name]} term order" if name in _ORDERS and is_called_by_script() else name


def _nearest(usual: Callable[[Any, Any], Any], reflected: bool) -> Callable[[Any, Any], Any]:
    """From a real number, Sage's ``%`` takes the nearest multiple away."""

    def method(number: Rounded, other: Any) -> Any:
        found = usual(number, other)
        if not isinstance(found, Rounded) or not is_called_by_script():
            return found
        a, b = (found._field(z).exact_rational() for z in (number, other)[:: -1 if reflected else 1])
        return found._field(a - round(a / b) * b)

    return method


def _ring_in(base: BaseRing, names: Any) -> Any:
    """``QQ[["t"]]`` is a ring of power series."""
    is_series = isinstance(names, list) and is_called_by_script()
    return PowerSeriesRing(base, names) if is_series else _RING_IN(base, names)


def rounded_first(usual: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Have a fraction compare with a real number in that one's field, so that ``1/10 == 0.1``."""
    return lambda q, other: NotImplemented if isinstance(other, Rounded) else usual(q, other)


_ORDERS = {
    "lex": "Lexicographic",
    "deglex": "Degree lexicographic",
    "degrevlex": "Degree reverse lexicographic",
    "invlex": "Inverse lexicographic",
    "degneglex": "Degree negative lexicographic",
}
_VARIETY, _RING_IN = Ideal.variety, BaseRing.__getitem__
#: Each with its class and its name.
METHODS: list[tuple[type, str, Any]] = [
    *(
        (Polynomial, name, _sorting(getattr(Polynomial, name), getattr(operator, name)))
        for name in ("__lt__", "__gt__")
    ),
    *(
        (Polynomial, name, _dividing(getattr(Polynomial, name)))
        for name in ("quo_rem", "__divmod__", "__floordiv__", "__mod__")
    ),
    (Polynomial, "__repr__", _text),
    *(
        (kind, name, _nearest(getattr(kind, name), reflected=name == "__rmod__"))
        for kind in (RealNumber, LongReal)
        for name in ("__mod__", "__rmod__")
    ),
    (TermOrder, "__str__", _order_text),
    (TermOrder, "__repr__", _order_text),
    (Ideal, "variety", functools.wraps(_VARIETY)(_variety)),
    (BaseRing, "__getitem__", _ring_in),
]
