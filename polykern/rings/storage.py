"""How a polynomial is stored, and how two of them meet in one ring."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any, Self

from polykern.core.errors import InputTypeError
from polykern.core.model import Terms, collect, names_in
from polykern.core.numbers import as_number, parse_number
from polykern.core.rationals import to_fmpq
from polykern.rings.base_rings import QQ
from polykern.rings.frame import Frame, height

if TYPE_CHECKING:
    from polykern.rings.ring import PolynomialRing

_NUMERAL = re.compile(r"[-+\u2212 .]*[0-9][-+0-9 .eE/^*]*$")


class Stored:
    """An immutable polynomial, held in at least one of three forms and converted on demand.

    - ``_raw``, an ``fmpq_mpoly`` over ``_frame``. A narrow ring has one frame for all its polynomials;
      in a wide ring a frame holds only the variables that occur.
    - ``_sparse``, terms keyed by variable names.
    - ``_pending``, a long polynomial and terms still to be added to it, so that ``sum`` takes linear time.
    """

    __slots__ = ("_frame", "_hash", "_known_height", "_pending", "_raw", "_ring", "_sparse")
    _ring: PolynomialRing
    _frame: Frame | None
    _raw: Any
    _sparse: Terms | None
    _pending: tuple[Stored, Terms] | None
    _hash: int | None
    _known_height: int | None

    def __init__(self, *arguments: Any) -> None:
        raise InputTypeError('a polynomial is made by its ring, as in QQ["x,y"]("x + y")')

    @classmethod
    def _of_raw(cls, ring: PolynomialRing, frame: Frame | None, raw: Any, bits: int | None = None) -> Self:
        new = cls.__new__(cls)
        new._ring, new._frame, new._raw, new._known_height = ring, frame, raw, bits
        new._sparse = new._pending = new._hash = None
        return new

    @classmethod
    def _of_terms(cls, ring: PolynomialRing, terms: Terms) -> Self:
        new = cls._of_raw(ring, None, None)
        new._sparse = terms
        return new

    def _terms(self) -> Terms:
        """Return the sparse terms, which the caller must not change."""
        if self._frame is not None and self._sparse is None:
            self._sparse = self._frame.terms(self._raw)
        if self._sparse is None:
            parts, node = [], self
            while (pending := node._pending) is not None:
                node, terms = pending
                parts.append(terms)
            parts.append(node._terms())
            self._sparse = collect(pair for terms in reversed(parts) for pair in terms.items())
            self._pending = None
        return self._sparse

    def _names(self) -> list[str]:
        """List the variables that occur."""
        if self._frame is not None:
            return [name for name, degree in zip(self._frame.names, self._raw.degrees()) if degree > 0]
        return names_in(self._terms())

    def _count(self) -> int:
        return len(self._terms() if self._frame is None else self._raw)

    def _coefficients(self) -> list[Any]:
        return list(self._terms().values() if self._frame is None else self._raw.coeffs())

    def _height(self, tight: bool = False) -> int:
        """Bound the bits of the coefficients. Operations hand on a loose bound, which saves a pass."""
        if tight or self._known_height is None:
            self._known_height = height(self._coefficients())
        return self._known_height

    def _in(self, frame: Frame) -> Any:
        """Return the ``fmpq_mpoly`` over a frame that holds the variables that occur."""
        if self._frame is not None and (self._frame is frame or self._frame.names == frame.names):
            return self._raw
        raw = frame.raw(self._terms())
        if frame is self._ring._frame:
            self._raw, self._frame = raw, frame
        return raw

    def _frame_with(self, *others: Stored, also: tuple[str, ...] = ()) -> Frame:
        """Return a frame for this polynomial, others of its ring, and further variables."""
        ring = self._ring
        return ring._frame or ring._frame_over({*also, *(n for f in (self, *others) for n in f._names())})

    def _moved(self, ring: PolynomialRing) -> Self:
        """Return the same polynomial in a ring that holds it."""
        if ring is self._ring:
            return self
        if self._frame is not None and self._frame is ring._frame:
            return self._of_raw(ring, self._frame, self._raw, self._known_height)
        return self._of_terms(ring, self._terms())

    def _meet(self, other: Any, widen: bool = False) -> tuple[Self, Self] | None:
        """Return both operands in their common ring, or ``None`` if ``other`` is foreign.

        With ``widen``, a ring of all their variables is made where neither ring holds both.
        """
        ring = self._ring
        if isinstance(other, type(self)):
            if other._ring is ring:
                return self, other
            common = ring._common(self, other, widen)
            return self._moved(common), other._moved(common)
        number = as_number(other)
        if number is None and isinstance(other, str) and _NUMERAL.match(other):
            number = parse_number(other)
        if number is None:
            if not hasattr(other, "as_expr"):
                return None
            return self._meet(ring.change_ring(QQ)(other))
        if not isinstance(number, int):
            ring = ring.change_ring(QQ)
        if ring._frame is not None:
            constant = self._of_raw(ring, ring._frame, ring._frame.context.constant(to_fmpq(number)))
        else:
            constant = self._of_terms(ring, {(): number} if number else {})
        constant._known_height = number.numerator.bit_length() + (number.denominator - 1).bit_length()
        return self._moved(ring), constant

    def _pair(self, other: Any) -> tuple[Self, Self]:
        """Return this polynomial and a method's argument in their common ring."""
        pair = None if isinstance(other, str) else self._meet(other)
        return pair or (self, self._of_terms(self._ring, self._ring(other)._terms()))

    def _operands(self, other: Any) -> tuple[PolynomialRing, Frame, Any, Any]:
        """Return the common ring, a frame and both ``fmpq_mpoly``, for a method's argument."""
        first, second = self._pair(other)
        frame = first._frame_with(second)
        return first._ring, frame, first._in(frame), second._in(frame)

    def __hash__(self) -> int:
        if self._hash is None:
            terms = self._terms()
            self._hash = hash(frozenset(terms.items()) if any(terms) else terms.get((), 0))
        return self._hash

    def __bool__(self) -> bool:
        return self._count() > 0

    def __copy__(self) -> Self:
        return self

    def __deepcopy__(self, memo: Any) -> Self:
        return self
