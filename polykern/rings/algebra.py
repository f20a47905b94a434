"""Substitution, calculus, and maps of coefficients."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import Any, Self

from polykern.core.errors import InputTypeError
from polykern.core.limits import require_bits
from polykern.core.model import Terms, collect, degree, evaluate, monomial
from polykern.core.numbers import Number, as_number, power, simplest, to_integer, to_number
from polykern.core.rationals import from_fmpq, to_fmpq
from polykern.rings.base_rings import QQ, BaseRing
from polykern.rings.divisibility import Divisibility
from polykern.rings.frame import require_size
from polykern.rings.storage import Stored


class Algebra(Divisibility):
    """The methods that compute new polynomials; FLINT does the algebra."""

    __slots__ = ()

    def _replacements(self, *mappings: Mapping[Any, Any]) -> dict[str, Any]:
        rational = self._ring.change_ring(QQ)

        def convert(value: Any) -> Any:
            if isinstance(value, Stored):
                return value
            number = as_number(value)
            if number is not None:
                return number
            polynomial = rational(value)
            return polynomial.constant_coefficient() if polynomial.is_constant() else polynomial

        return {self._ring._name_of(key): convert(value) for each in mappings for key, value in each.items()}

    def _value(self, point: Mapping[str, Number]) -> Number:
        if self._frame is None or not self._frame.names:
            return evaluate(self._terms(), point)
        values = [to_fmpq(point.get(name, 0)) for name in self._frame.names]
        bits = sum(max(int(n), 0) * (x.height_bits() - 1) for n, x in zip(self._raw.degrees(), values))
        require_bits(bits, "the value of a polynomial")
        return from_fmpq(self._raw(*values))

    def _substituted(self, values: Mapping[str, Any], start: Self) -> Self:
        """Add to ``start`` the image of each term; powers are shared, and every product is size-checked."""
        powers: dict[tuple[str, int], Any] = {}
        for key, coefficient in self._terms().items():
            kept = tuple(pair for pair in key if pair[0] not in values)
            term: Any = self._term(kept, coefficient) if kept else coefficient
            for pair in key:
                if pair[0] in values:
                    if pair not in powers:
                        value = values[pair[0]]
                        powers[pair] = (
                            value ** pair[1] if isinstance(value, Algebra) else power(value, pair[1])
                        )
                    term = term * powers[pair]
            start += term
        return start

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Self:
        """Replace variables by numbers or polynomials, all at once.

        Examples
        --------
        >>> x, y = QQ["x,y"].gens()
        >>> (x**2 - y).subs({x: y, y: x}), (x**2 - y).subs(x=3)
        (y^2 - x, -y + 9)
        """
        if not isinstance(values, Mapping | None):
            raise InputTypeError("subs takes a dict, as in f.subs({x: 1}), or keywords, as in f.subs(x=1)")
        replacements = self._replacements(values or {}, named)
        if self.base_ring().is_field() and not any(isinstance(v, Stored) for v in replacements.values()):
            pairs = (
                (
                    tuple(pair for pair in key if pair[0] not in replacements),
                    evaluate({tuple(pair for pair in key if pair[0] in replacements): value}, replacements),
                )
                for key, value in self._terms().items()
            )
            return self._of_terms(self._ring, collect(pairs))
        return self._substituted(replacements, self._term((), 0))

    substitute = subs

    def __call__(self, /, *arguments: Any, **named: Any) -> Any:
        """Evaluate at one value for each variable, or at named ones; numbers give a number."""
        given: Any = arguments[0] if len(arguments) == 1 else arguments
        if not isinstance(given, Mapping):
            if isinstance(given, str) or not (isinstance(given, Sequence) or getattr(given, "ndim", None)):
                given = arguments
            if len(given) != self._ring.ngens() and (len(given) or not named):
                raise InputTypeError(
                    f"expected {self._ring.ngens()} values, one a variable, not {len(given)}"
                )
            given = dict(zip(self._ring.variable_names(), given))
        values = self._replacements(given, named)
        polynomials = [value for value in values.values() if isinstance(value, Algebra)]
        if any(name not in values for name in self._names()):
            return self.subs(values)
        return self._substituted(values, polynomials[0] * 0) if polynomials else self._value(values)

    def derivative(self, *arguments: Any) -> Self:
        """Differentiate by variables, each followed by a count if more than once.

        Examples
        --------
        >>> x, y = QQ["x,y"].gens()
        >>> (x**3 * y**2).derivative(x, 2, y), (x * y).integral(x)
        (12*x*y, 1/2*x^2*y)
        """
        plan: list[tuple[str, int]] = []
        for argument in arguments or (None,):
            if as_number(argument) is None:
                plan.append((self._only_variable(argument), 1))
            else:
                name = plan.pop()[0] if plan else self._only_variable(None)
                plan.append((name, to_integer(argument, "the order of a derivative", 0)))
        top, steps = self.total_degree(), sum(count for _, count in plan)
        if steps > top:
            return self._term((), 0)
        require_size(self._count(), self._height(True) + steps * top.bit_length(), 0, "a derivative")
        if self._ring._frame is None:
            terms = self._terms()
            for name, count in plan:
                terms = {
                    monomial([*key, (name, -count)]): simplest(value * factor)
                    for key, value in terms.items()
                    if (factor := math.perm(dict(key).get(name, 0), count))
                }
            return self._of_terms(self._ring, terms)
        frame = self._frame_with()
        raw = self._in(frame)
        for name, count in plan:
            for _ in range(count):
                raw = raw.derivative(frame.index[name])
        return self._of_raw(self._ring, frame, raw)

    diff = derivative

    def gradient(self) -> list[Self]:
        """List the derivatives by each variable of the ring."""
        slopes: dict[str, Terms] = {name: {} for name in self._ring.variable_names()}
        for key, value in self._terms().items():
            for name, exponent in key:
                slopes[name][monomial([*key, (name, -1)])] = simplest(value * exponent)
        return [self._of_terms(self._ring, terms) for terms in slopes.values()]

    def integral(self, variable: Any = None) -> Self:
        """Return the antiderivative with constant 0, over ``QQ``."""
        name = self._only_variable(variable)
        terms = {
            monomial([*key, (name, 1)]): simplest(Fraction(value, dict(key).get(name, 0) + 1))
            for key, value in self._terms().items()
        }
        return self._of_terms(self._ring.change_ring(QQ), terms)

    def homogenize(self, variable: Any = "h") -> Self:
        """Fill every term up to the total degree with a variable; a new name is added to the ring."""
        if self.is_homogeneous():
            return self
        ring, names = self._ring, self._ring.variable_names()
        if isinstance(variable, str) and variable not in names:
            ring = ring.change_ring(names=(*names, variable))
        name, top = (
            ring._name_of(ring.gen(variable) if isinstance(variable, int) else variable),
            self.degree(),
        )
        pairs = ((monomial([*key, (name, top - degree([key]))]), n) for key, n in self._terms().items())
        return self._of_terms(ring, collect(pairs))

    def map_coefficients(
        self, function: Callable[[Number], Any], new_base_ring: BaseRing | None = None
    ) -> Self:
        """Apply a function to each non-zero coefficient; a fraction moves the result to ``QQ``."""
        terms = collect((key, to_number(function(value), "a coefficient")) for key, value in self._sorted())
        whole = all(isinstance(value, int) for value in terms.values())
        ring = self._ring.change_ring(new_base_ring or (self.base_ring() if whole else QQ))
        return self._of_terms(ring, ring._checked(terms))

    def change_ring(self, base_ring: BaseRing) -> Self:
        """Return the same polynomial over ``QQ`` or ``ZZ``; nothing is rounded."""
        ring = self._ring.change_ring(base_ring)
        return self._moved(ring) if base_ring is QQ else self._of_terms(ring, ring._checked(self._terms()))
