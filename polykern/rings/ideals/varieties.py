"""The solutions of an ideal as users ask for them, in any ring; ``solutions.py`` has the methods."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.rings.base.algebraic.field import AlgebraicField
from polykern.rings.base.base_rings import QQ, ZZ, BaseRing
from polykern.rings.constraints.box_arguments import require_ordered
from polykern.rings.ideals import bases, solutions
from polykern.rings.polynomials.real_roots import Interval, checked_width

if TYPE_CHECKING:
    from polykern.rings.ideals.ideal import Ideal
    from polykern.rings.polynomials.polynomial import Polynomial


class Point(dict[Any, Any]):
    """A solution: its values by generator. A variable's name is a key too."""

    def __missing__(self, key: Any) -> Any:
        for generator, value in self.items():
            if isinstance(key, str) and str(generator) == key:
                return value
        raise KeyError(key)


def _points(ideal: Ideal, field: BaseRing) -> list[tuple[Any, ...]]:
    """List the solutions in a field, by way of an ideal over a field that maps into it."""
    base = ideal.base_ring()
    if not field._is_field:
        raise InputTypeError(f"variety is not supported over {field._name}, which is no field")
    if not base._is_field or (field._characteristic and base is QQ):
        return _points(
            ideal.change_ring(
                ideal._ring.change_ring(QQ if base is ZZ and not field._characteristic else field)
            ),
            field,
        )
    if base._characteristic != field._characteristic:
        raise InputError(f"the solutions of an ideal over {base._name} cannot lie in {field._name}")
    ideal._require_finite("variety")
    if ideal.is_one() or ideal.is_zero():
        return [] if ideal.is_one() else [()]
    if isinstance(field, AlgebraicField) and base is QQ:
        return solutions.algebraic_points(ideal, field)
    if isinstance(field, AlgebraicField) and all(
        value in QQ for f in ideal._non_zero for value in f.coefficients()
    ):
        return _points(ideal.change_ring(ideal._ring.change_ring(QQ)), field)
    if field != base and field._common(base) != field:
        return [
            tuple(map(field, point))
            for point in _points(ideal, field._common(base))
            if all(x in field for x in point)
        ]
    lex = ideal._ring.change_ring(order="lex")
    basis = ideal._basis if lex is ideal._ring else bases.basis_from_graded(lex, ideal._in_degrevlex._basis)
    return solutions.rational_points(lex.change_ring(field), [f.change_ring(field) for f in basis])


def variety(ideal: Ideal, ring: BaseRing | None = None, *, proof: bool = True) -> list[dict[Polynomial, Any]]:
    """List the solutions, ascending, of an ideal whose dimension is not positive. They are always proved.

    They lie in the base field, or in another ring: ``QQbar`` has all, ``AA`` the real ones, ``CC`` and
    ``RR`` the same rounded, and ``ZZ`` the integer ones.

    Examples
    --------
    >>> from polykern import AA, GF, QQ
    >>> QQ["x,y"].ideal("x^2 - 2", "y - x").variety(), GF(7)["x,y"].ideal("x^2 - 2", "y - x").variety()
    ([], [{x: 3, y: 3}, {x: 4, y: 4}])
    >>> QQ["x,y"].ideal("x^2 - 2", "y - x^2").variety(AA)
    [{x: -1.414213562373095?, y: 2}, {x: 1.414213562373095?, y: 2}]
    """
    target = ideal.base_ring() if ring is None else ring
    if not isinstance(target, BaseRing):
        raise InputTypeError(f"expected a ring for the solutions, such as QQbar, not {type(target).__name__}")
    field = QQ if target is ZZ else getattr(target, "_exact", target)
    points = [point for point in _points(ideal, field) if target is not ZZ or all(x in ZZ for x in point)]
    points.sort(key=lambda point: list(map(field._rank, point)))
    return [Point(zip(ideal._ring.gens(), map(target, point))) for point in points]


def real_solutions(ideal: Ideal, width: Any = None) -> list[dict[Polynomial, Interval]]:
    """List the real solutions, ascending, as ``{generator: (low, high)}`` with rational ends.

    The dimension must not be positive. Each box is proved to hold exactly one solution, and no two
    meet. No interval is wider than ``width``, and a rational coordinate has ``low == high``.

    Examples
    --------
    >>> from polykern import QQ
    >>> QQ["x,y"].ideal("x^3 - 2", "y - x^3").real_solutions("1/100")
    [{x: (Fraction(161, 128), Fraction(81, 64)), y: (2, 2)}]
    """
    require_ordered(ideal._ring, "a real solution")
    most = checked_width(width)
    ideal._require_finite("real_solutions")
    if ideal.is_one() or ideal.is_zero():
        return [] if ideal.is_one() else [{}]
    graded, generators = ideal.radical()._in_degrevlex, ideal._ring.gens()
    return [dict(zip(generators, box)) for box in solutions.real_solutions(graded._ring, graded._basis, most)]
