"""The polynomial: algebra, comparisons that give constraints, and compression."""

from __future__ import annotations

from typing import Any

from polykern.core.model import Terms, objective_row
from polykern.rings import boxes
from polykern.rings.algebra import Algebra
from polykern.rings.constraint import Constraint, Unequal


class Polynomial(Algebra):
    """An immutable polynomial over ``QQ`` or ``ZZ``, with Sage's method names.

    ``f <= g``, ``f >= g``, ``f < g`` and ``f > g`` give a :class:`Constraint`. ``f == g`` is ``True`` for
    the same polynomial, and otherwise a falsy constraint.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> f = (x + y/2)**2
    >>> f, f(1, 2), f <= 3 + x
    (x^2 + x*y + 1/4*y^2, 4, x^2 + x*y + 1/4*y^2 - x <= 3)
    """

    __slots__ = ()

    def _compared(self, other: Any, below: bool, above: bool, strict: bool = False) -> Any:
        pair = self._meet(other, widen=True)
        if not pair:
            return NotImplemented
        difference = pair[0] - pair[1]
        if below and above and not difference:
            return True
        return Constraint(difference, min=0 if above else None, max=0 if below else None, strict=strict)

    def __eq__(self, other: object) -> bool | Constraint:  # type: ignore[override]
        return self._compared(other, True, True)  # type: ignore[no-any-return]

    def __ne__(self, other: object) -> Any:
        pair = self._meet(other, widen=True)
        return bool(pair[0] - pair[1]) and Unequal() if pair else NotImplemented

    def __le__(self, other: Any) -> Constraint:
        return self._compared(other, True, False)  # type: ignore[no-any-return]

    def __ge__(self, other: Any) -> Constraint:
        return self._compared(other, False, True)  # type: ignore[no-any-return]

    def __lt__(self, other: Any) -> Constraint:
        return self._compared(other, True, False, strict=True)  # type: ignore[no-any-return]

    def __gt__(self, other: Any) -> Constraint:
        return self._compared(other, False, True, strict=True)  # type: ignore[no-any-return]

    __hash__ = Algebra.__hash__

    def compress(self, box: Any, effort: str = "default") -> Polynomial:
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
        return self._of_terms(
            self._ring, boxes.compressed(objective_row(self._terms()), self, box, effort).terms
        )

    def counterexample(self, other: Any, box: Any) -> tuple[dict[str, int], dict[str, int]] | None:
        """Return two integer points of the box that the two polynomials order differently, or ``None``.

        Raises
        ------
        OutOfReachError
            If the exact search would be too large.
        """
        first, second = self._meet(other, widen=True) or self._pair(other)
        return boxes.order_counterexample(first, second, box)

    def is_equivalent(self, other: Any, box: Any) -> bool:
        """Tell whether both polynomials order the box's integer points alike, ties included.

        Examples
        --------
        >>> from polykern import QQ
        >>> x, y = QQ["x,y"].gens()
        >>> (100*x + y).is_equivalent(3*x + y, (0, 2)), (100*x + y).counterexample(2*x + y, (0, 2))
        (True, ({'x': 0, 'y': 2}, {'x': 1, 'y': 0}))
        """
        return self.counterexample(other, box) is None

    def to_sympy(self) -> Any:
        """Return the same polynomial as a SymPy expression."""
        from polykern.rings.sympy_bridge import to_expression

        return to_expression(self._terms())

    _sympy_ = to_sympy

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (self._ring, self._terms())


def _unpickle(ring: Any, terms: Terms) -> Any:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return ring._from_terms(terms)
