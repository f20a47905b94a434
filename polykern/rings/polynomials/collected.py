"""A polynomial collected by the powers of one variable."""

from __future__ import annotations

import builtins
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from polykern.core.exact import exact
from polykern.core.model import Terms

if TYPE_CHECKING:
    from polykern.rings.polynomials.polynomial import Polynomial
    from polykern.rings.polynomials.ring import PolynomialRing


class Collected:
    """What ``f.polynomial(x)`` gives: f in x alone, with coefficients in the ring of the other variables.

    It is for reading; the ring of f converts it back, for arithmetic.

    Examples
    --------
    >>> from polykern import QQ
    >>> x, y = QQ["x,y"].gens()
    >>> g = (x**2*y + x**2 - y*x + 3).polynomial(x)
    >>> g, g.list(), g.degree(), g(2)
    ((y + 1)*x^2 - y*x + 3, [3, -y, y + 1], 2, 2*y + 7)
    """

    def __init__(self, f: Polynomial, name: str) -> None:
        self._whole, self._name = f, name
        self._others = f._ring._restricted([other for other in f._ring._names if other != name])
        parts: dict[int, Terms] = {}
        for key, value in f._terms().items():
            rest = tuple(factor for factor in key if factor[0] != name)
            parts.setdefault(dict(key).get(name, 0), {})[rest] = value
        self._parts = {exponent: self._others._from_terms(parts[exponent]) for exponent in sorted(parts)}

    def base_ring(self) -> PolynomialRing:
        """Return the ring of the other variables."""
        return self._others

    def degree(self) -> int:
        """Return the degree; -1 for zero."""
        return exact(max(self._parts, default=-1))

    def __getitem__(self, exponent: int) -> Polynomial:
        return self._parts.get(exponent, self._others.zero())

    def __iter__(self) -> Iterator[Polynomial]:
        return (self[exponent] for exponent in range(self.degree() + 1))

    def leading_coefficient(self) -> Polynomial:
        """Return the coefficient of the highest power."""
        return self[self.degree()]

    lc = leading_coefficient

    def constant_coefficient(self) -> Polynomial:
        """Return the part without the variable."""
        return self[0]

    def exponents(self) -> builtins.list[int]:
        """List the exponents that occur, lowest first."""
        return list(self._parts)

    def coefficients(self) -> builtins.list[Polynomial]:
        """List the non-zero coefficients, lowest first."""
        return list(self._parts.values())

    def dict(self) -> builtins.dict[int, Polynomial]:
        """Return ``{exponent: coefficient}``."""
        return dict(self._parts)

    def list(self) -> builtins.list[Polynomial]:
        """List all coefficients up to the degree, the constant first."""
        return list(self)

    def __call__(self, value: Any) -> Any:
        result = self._whole.subs({self._name: value})
        return self._others(result) if result in self._others else result

    def __getattr__(self, name: str) -> Any:
        """Serve any other method from the same polynomial in the ring over the other variables."""
        if name.startswith("_") or name in ("as_expr", "as_numer_denom"):
            raise AttributeError(name)
        return getattr(self._others[[self._name]](self._whole), name)

    def _as_polynomial(self) -> Polynomial:
        return self._whole

    def __bool__(self) -> bool:
        return bool(self._parts)

    def __eq__(self, other: object) -> bool:
        return bool(self._whole == (other._whole if isinstance(other, Collected) else other))

    def __hash__(self) -> int:
        return hash(self._whole)

    def __repr__(self) -> str:
        parts = []
        for exponent, coefficient in reversed(self._parts.items()):
            text, power = repr(coefficient), self._name if exponent == 1 else f"{self._name}^{exponent}"
            if not exponent:
                parts.append(text)
            elif text in ("1", "-1"):
                parts.append(text[:-1] + power)
            else:
                parts.append(f"{text}*{power}" if coefficient.is_term() else f"({text})*{power}")
        return " + ".join(parts).replace("+ -", "- ") or "0"
