"""Boxes as users give them, and the engine's questions about one polynomial on a box."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from polykern.certificates.row_subproblems import build_subproblem
from polykern.certificates.subproblem import reduced
from polykern.compression.engine.job import effort_named
from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact_values
from polykern.core.model import Domain, Row, cleared, is_smaller, make_domain, objective_row, row_bits
from polykern.core.numbers import to_bound, to_number
from polykern.rings.polynomials.coercion import meet, with_argument
from polykern.rings.polynomials.names import name_of

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing

Point: TypeAlias = dict[str, int]


def bounded(name: str, interval: Any, integer: bool = True) -> Domain:
    """Return a variable from ``None``, a radius ``u`` for {-u..u}, or ``(low, high)``."""
    if interval is None:
        return Domain(None, None, integer)
    if isinstance(interval, str) or not isinstance(interval, Iterable):
        radius = to_number(interval, f"the bound of {name}")
        if radius < 0:
            raise InputError(f"the bound u of the range -u..u of {name} cannot be negative")
        return make_domain(name, -radius, radius, integer)
    pair = () if isinstance(interval, range | set | frozenset) else tuple(interval)
    if len(pair) != 2:
        raise InputError(f"the bounds of {name} must be a pair (low, high)")
    low, high = (
        to_bound(pair[0], f"the lower bound of {name}", -1),
        to_bound(pair[1], f"the upper bound of {name}", 1),
    )
    return make_domain(name, low, high, integer)


def ends_by_name(box: Mapping[Any, Any]) -> dict[str, Any]:
    """Key a box by names."""
    interval = {name_of(key): value for key, value in box.items()}
    if len(interval) < len(box):
        raise InputError("the bounds name one variable twice")
    return interval


def require_ordered(ring: PolynomialRing, what: str) -> None:
    """Refuse a ring that is not over ``QQ`` or ``ZZ``; ``what`` names what needs one that is."""
    if not ring._base._flint_type:
        raise InputTypeError(f"{what} needs a ring over QQ or ZZ, not one over {ring._base._name}")
    if ring._characteristic:
        raise InputTypeError(
            f"{what} needs a ring over QQ or ZZ: the finite field {ring._base._name} has no order"
        )


def box_of(box: Any, *polynomials: Polynomial) -> dict[str, Domain]:
    """Return the ranges of the variables that occur in polynomials of one ring."""
    ring = polynomials[0].parent()
    require_ordered(ring, "compression, like all that is done on a box,")
    return ranges(ring, box, sorted({name for f in polynomials for name in f._names()}, key=ring._position))


def ranges(ring: PolynomialRing, box: Any, names: Iterable[str]) -> dict[str, Domain]:
    """Return the ranges that a box gives, which must cover these variables."""
    if not isinstance(box, Mapping):
        bounded("the box", box)
        return {name: bounded(name, box) for name in names}
    given = {ring._name_of(name): bounded(name, interval) for name, interval in ends_by_name(box).items()}
    for name in names:
        if name not in given:
            raise InputError(f"the box gives no range for {name}")
    return {name: given[name] for name in sorted(given, key=ring._position)}


def compressed(row: Row, polynomial: Polynomial, box: Any, effort: str) -> Row:
    """Return the smallest row that we find with the same meaning on the box, in integers."""
    from polykern.compression.engine.pipeline import uncertified_equivalent

    level, built = effort_named(effort), build_subproblem(row, box_of(box, polynomial))
    for found in (uncertified_equivalent(built.subproblem, level).equivalent, reduced(built.subproblem)):
        if is_smaller(new := built.row(row.name, found), row):
            return new
    return cleared(row)


def row_counterexample(first: Row, second: Row, variables: Mapping[str, Domain]) -> Point | None:
    """Return a point of the box that meets exactly one of two rows, or ``None``."""
    from polykern.rings.constraints.equivalence import differently_met

    point = differently_met(first, second, variables)
    return None if point is None else exact_values(point)


def bits(f: Polynomial) -> int:
    """Return the bit length of the largest coefficient, the constant's too, with denominators cleared.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x,y"]("100*x + y/3").bits()
    9
    """
    if not f._ring._base._flint_type:
        require_ordered(f._ring, "bits")
    return row_bits(Row("", f._terms(), None, None))


def compress(f: Polynomial, box: Any, effort: str = "default") -> Polynomial:
    """Return a polynomial with small integer coefficients that orders the box's points as this one does.

    The result ``g`` has only monomials of this polynomial ``f`` and no constant term, and
    sign(f(a) - f(b)) = sign(g(a) - g(b)) for all integer points a, b of the box.

    Parameters
    ----------
    box
        ``u`` for {-u..u} in every variable, ``(low, high)`` for all, or ``{variable: (low, high)}``.
    effort
        ``"fast"``, ``"default"`` or ``"max"``.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (10**30*x*y + 12345*x + 7).compress((0, 1))
    x*y + x
    """
    return f._ring._from_terms(compressed(objective_row(f._terms()), f, box, effort).terms)


def counterexample(f: Polynomial, other: Any, box: Any) -> tuple[Point, Point] | None:
    """Return two integer points of the box that the two polynomials order differently, or ``None``.

    Raises
    ------
    OutOfReachError
        If the exact search would be too large.
    """
    from polykern.rings.constraints.equivalence import differently_ordered

    first, second = meet(f, other, widen=True) or with_argument(f, other)
    points = differently_ordered(first._terms(), second._terms(), box_of(box, first, second))
    return None if points is None else (exact_values(points[0]), exact_values(points[1]))


def is_equivalent(f: Polynomial, other: Any, box: Any) -> bool:
    """Tell whether both polynomials order the box's integer points alike, ties included.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> (100*x + y).is_equivalent(3*x + y, (0, 2)), (100*x + y).counterexample(2*x + y, (0, 2))
    (True, ({'x': 0, 'y': 2}, {'x': 1, 'y': 0}))
    """
    return f.counterexample(other, box) is None
