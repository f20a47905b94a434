"""A polynomial between sides."""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import Row, between, make_row, strict_row
from polykern.core.numbers import Number, to_bound, to_number
from polykern.core.printing import TYPESET_TERMS, relation
from polykern.rings.base.base_rings import QQ
from polykern.rings.constraints import box_arguments
from polykern.rings.polynomials.coercion import is_polynomial, marked, meet

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial


class Constraint:
    """``min <= polynomial <= max``, most often made by comparing polynomials.

    A constant term moves to the sides. The truth value of an equation is ``False``, and that of an
    inequality with a variable raises, so that ``0 <= f <= 3`` cannot lose half.

    Attributes
    ----------
    polynomial : Polynomial
    min, max : int, Fraction or None
    strict : bool
        Whether the sides are excluded.
    name : str or None

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> c = 2*x + 1 <= y
    >>> c.polynomial, c.min, c.max
    (2*x - y, None, -1)
    >>> Constraint(x + y, min=0, max=3)
    0 <= x + y <= 3
    """

    __slots__ = ("_name", "_polynomial", "_sides", "_strict")

    def __init__(
        self,
        polynomial: Polynomial,
        *,
        min: Any = None,
        max: Any = None,
        strict: bool = False,
        name: str | None = None,
    ) -> None:
        if not is_polynomial(polynomial):
            raise InputTypeError(f"a constraint needs a polynomial, not {type(polynomial).__name__}")
        if not polynomial._ring._base._flint_type:
            box_arguments.require_ordered(polynomial._ring, "a constraint")
        whole = make_row("", polynomial._terms(), to_bound(min, "min", -1), to_bound(max, "max", 1))
        if whole.low is None and whole.high is None:
            raise InputError("a constraint needs a side: compare the polynomial, or give min= or max=")
        ring, sides = polynomial.parent(), (whole.low, whole.high)
        if not ring._base.is_exact():
            ring = ring.change_ring(QQ)
        if ring._characteristic:
            if strict or whole.low != whole.high:
                box_arguments.require_ordered(ring, "an inequality")
            sides = (ring._base._plain(whole.low),) * 2
        self._polynomial = marked(ring._from_terms(whole.terms), polynomial, min, max)
        self._sides, self._strict, self._name = sides, bool(strict), name

    @property
    def polynomial(self) -> Polynomial:
        return self._polynomial

    @property
    def min(self) -> Number | None:
        return self._side(self._sides[0])

    @property
    def max(self) -> Number | None:
        return self._side(self._sides[1])

    @property
    def strict(self) -> bool:
        return self._strict

    @property
    def name(self) -> str | None:
        return self._name

    def _side(self, side: Number | None) -> Number | None:
        return None if side is None else self._polynomial._ring._base._element(side)

    def __call__(self, /, *arguments: Any, **named: Any) -> bool:
        """Tell whether the constraint holds at a point, which is given as to a polynomial.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (x*y < 6)(2, 3), (x*y <= 6)({x: 2, y: 3}), (x + y == 1)(x="1/3", y="2/3")
        (False, True, True)
        """
        value = self._polynomial(*arguments, **named)
        if value not in self._polynomial.base_ring().fraction_field():
            raise InputError("a constraint is evaluated at a number of its field for each of its variables")
        number = to_number(value._as_constant() if is_polynomial(value) else value)
        return between(number, *self._sides) and not (self._strict and number in self._sides)

    def _row(self, name: str = "") -> Row:
        """Return the row that holds at the same integer points, with its sides included."""
        box_arguments.require_ordered(self._polynomial._ring, "a program or a compression")
        source = Row(name or self._name or "", self._polynomial._terms(), *self._sides)
        return strict_row(source) if self._strict else source

    @classmethod
    def _of_row(cls, ring: Any, source: Row) -> Constraint:
        new = cls.__new__(cls)
        new._polynomial, new._sides = ring._from_terms(source.terms), (source.low, source.high)
        new._strict, new._name = False, source.name or None
        return new

    def compress(self, box: Any, effort: str = "default") -> Constraint:
        """Return a constraint with small integer coefficients that holds at the same points of the box.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (10001*x + 9999*y <= 105000).compress((0, 100))
        x + y <= 10
        """
        return Constraint._of_row(
            self._polynomial.parent(), box_arguments.compressed(self._row(), self._polynomial, box, effort)
        )

    def counterexample(self, other: Constraint, box: Any) -> dict[str, int] | None:
        """Return an integer point of the box that meets exactly one of the two constraints, or ``None``.

        Raises
        ------
        OutOfReachError
            If the exact search would be too large.
        """
        if not isinstance(other, Constraint):
            raise InputTypeError(f"expected a Constraint to compare with, not {type(other).__name__}")
        first, second = meet(self._polynomial, other._polynomial, widen=True) or (self._polynomial,) * 2
        return box_arguments.row_counterexample(
            self._row(), other._row(), box_arguments.box_of(box, first, second)
        )

    def is_equivalent(self, other: Constraint, box: Any) -> bool:
        """Tell whether both constraints hold at the same integer points of the box."""
        return self.counterexample(other, box) is None

    def to_sympy(self) -> Any:
        """Return the same constraint as a SymPy relation, or the conjunction of two."""
        from polykern.rings.polynomials.conversion.sympy_expressions import to_relation

        return to_relation(self._polynomial.to_sympy(), *self._sides, self._strict)

    _sympy_ = to_sympy

    def _is_equation(self) -> bool:
        return self._sides[0] is not None and self._sides[0] == self._sides[1]

    def __bool__(self) -> bool:
        if self._is_equation():
            return False
        if not self._polynomial:
            return between(0, *self._sides) and not (self._strict and 0 in self._sides)
        raise InputTypeError(
            "an inequality of polynomials has no truth value; for a range, write "
            "add_constraint(f, min=0, max=3) in place of 0 <= f <= 3"
        )

    def _key(self) -> tuple[Any, ...]:
        f = self._polynomial
        return frozenset(f._terms().items()), self._sides, self._strict, f._ring._characteristic

    def __eq__(self, other: object) -> bool:
        if isinstance(other, int) and self._is_equation():
            return not other
        return self._key() == other._key() if isinstance(other, Constraint) else NotImplemented

    def __add__(self, other: Any) -> Tally:
        """Count as ``False`` does, so that ``sum(f == g for f in ...)`` counts the polynomials equal to g."""
        if not isinstance(other, int | Constraint):
            return NotImplemented
        return Tally(bool(self) + (bool(other) if isinstance(other, Constraint) else int(other)))

    __radd__ = __add__

    def __int__(self) -> int:
        return int(bool(self))

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        return relation(repr(self._polynomial), *self._sides, self._strict)

    def _latex_(self) -> str:
        return relation(self._polynomial._latex_(), *self._sides, self._strict, latex=True)

    def _repr_latex_(self) -> str | None:
        return f"${self._latex_()}$" if self._polynomial._count() <= TYPESET_TERMS else None

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._polynomial, *self._sides, self._strict, self._name)


class Equation(Constraint):
    """What ``f == g`` gives for different polynomials. It prints as ``False``, and subtracts only if used."""

    __slots__ = ("_operands", "_pair")

    def __init__(self, pair: tuple[Polynomial, Polynomial], operands: tuple[Any, Any]) -> None:
        self._pair, self._operands = pair, operands

    def __getattr__(self, name: str) -> Any:
        if name in Constraint.__slots__:
            super().__init__(marked(self._pair[0] - self._pair[1], *self._operands), min=0, max=0)
        return object.__getattribute__(self, name)

    def _is_equation(self) -> bool:
        return True

    def __repr__(self) -> str:
        return "False"

    def __format__(self, specification: str) -> str:
        return format(False, specification)

    def _repr_latex_(self) -> None:
        return None


class _Decided(Constraint):
    """An inequality between polynomials that differ by a constant. It prints as its truth value."""

    __slots__ = ()

    def __repr__(self) -> str:
        return repr(bool(self))


def compared(f: Polynomial, other: Any, **sides: Any) -> Constraint:
    """Return the constraint that puts ``f - other`` between sides, if ``other`` is of a known kind."""
    pair = meet(f, other, widen=True)
    if not pair:
        return NotImplemented  # type: ignore[no-any-return]
    difference = marked(pair[0] - pair[1], f, other)
    return (_Decided if difference.is_constant() else Constraint)(difference, **sides)


def _unpickle(polynomial: Polynomial, low: Any, high: Any, strict: bool, name: str | None) -> Constraint:
    """Stored pickles name this function: it keeps its place and its arguments."""
    new = Constraint._of_row(polynomial.parent(), Row(name or "", polynomial._terms(), low, high))
    new._strict = strict
    return new


class Unequal(int):
    """What ``f != g`` gives for different polynomials: true, yet not a row that always holds."""

    def __new__(cls, *_: Any) -> Unequal:
        return super().__new__(cls, 1)

    def __repr__(self) -> str:
        return "True"


class Verdict(Unequal):
    """How a :class:`Tally` compares: true or false, and like ``f != g`` no row for a program."""

    def __new__(cls, truth: bool) -> Verdict:
        return int.__new__(cls, truth)

    def __repr__(self) -> str:
        return repr(bool(self))


def no_row(is_equal: Any, ring: Any) -> Any:
    """Return what ``==`` gives for other things made of polynomials: a ``False`` that a program refuses."""
    return Verdict(False) if is_equal is False and ring._variables else is_equal


def _judging(compare: Callable[[int, Any], Any]) -> Any:
    def method(self: Tally, other: Any) -> Any:
        if is_polynomial(other):
            raise InputTypeError(
                "a sum of equations counts equal polynomials, and is no part of a constraint"
            )
        return Verdict(compare(int(self), other))

    return method


class Tally(int):
    """A sum of equations: how many are identities. A program refuses it for a count of those that hold."""

    def __add__(self, other: Any) -> Any:
        return Tally(int(self) + int(other)) if isinstance(other, int | Constraint) else NotImplemented

    __radd__ = __add__
    __eq__, __ne__, __le__ = _judging(operator.eq), _judging(operator.ne), _judging(operator.le)
    __ge__, __lt__, __gt__ = _judging(operator.ge), _judging(operator.lt), _judging(operator.gt)
    __hash__ = int.__hash__
