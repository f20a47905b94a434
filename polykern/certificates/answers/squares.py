"""The dual bound that a sum of squares proves for a quadratic program on bounded integers.

The program is written in spins z = ±1, with z₀ = 1 and every row as g(z) ≥ 0. A leaf states the identity

    unit · f = weight · (Σ (linear form)² + Σ λ · (odd sum of spins)²) + Σ μ · g · g' + residue

with λ, μ ≥ 0. At a feasible point a square is at least 0, the square of an odd sum is at least 1, and a
product of two rows is at least 0. The residue is whatever is left. As z² = 1, it is at least its constant
less the sizes of its other coefficients.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from polykern.certificates.answers.presolve import DualBound
from polykern.certificates.fields import Meter, demand, integer, integers, sequence, typed
from polykern.core.errors import CertificateError
from polykern.core.model import Model, Terms, degree
from polykern.core.numbers import Number
from polykern.core.rows import all_terms, is_bounded, span

#: The coefficient of each product of two spins. ``(0, j)`` is the spin j, and ``(0, 0)`` the constant.
SpinPolynomial: TypeAlias = dict[tuple[int, int], int]
#: For each spin, the lowest spin that it is tied to, and their product.
Ties: TypeAlias = Sequence[tuple[int, int]]


def tied(ties: Ties, first: int, second: int, product: int) -> Ties:
    """Return the ties with one more: two spins, which were not tied, have this product."""
    (kept, one), (merged, other) = sorted((ties[first], ties[second]))
    demand(kept != merged, "the tree ties two spins that are tied already")
    return [(kept, sign * one * other * product) if spin == merged else (spin, sign) for spin, sign in ties]


class SpinForm:
    """A normalized model of degree 2 on bounded integers, in spins. Its polynomials are multiplied by 4.

    The first rows are 1, and then 1 + z and 1 - z for each spin. Each side of the model's rows follows.
    """

    def __init__(self, model: Model) -> None:
        self.count, meter = 1, Meter()
        #: Twice each variable, as a linear form: the weights of its bits are 1, 2, 4, ... and what is left.
        self.doubled: dict[str, dict[int, int]] = {}
        for name, domain in model.variables.items():
            is_fixed = domain.low == domain.high
            demand(is_bounded(domain) and (domain.integer or is_fixed), "spins hold only bounded integers")
            left = int(span(domain))
            form = self.doubled[name] = {0: int(2 * (domain.low or 0) + left)}
            meter.spend(left.bit_length(), left.bit_length())
            while left:
                form[self.count] = min(left, 1 << len(form) - 1)
                left, self.count = left - form[self.count], self.count + 1
        demand(all(degree(terms) <= 2 for terms in all_terms(model)), "spins hold only programs of degree 2")
        self.objective = self._in_spins(model.objective or {}, meter)
        self.rows: list[SpinPolynomial] = [{(0, 0): 1}]
        self.rows += ({(0, 0): 1, (0, j): sign} for j in range(1, self.count) for sign in (1, -1))
        for _, terms, low, high in model.rows:
            for sign, side in ((1, low), (-1, high)):
                if side is not None:
                    row = self._in_spins({**terms, (): -side}, meter)
                    self.rows.append({key: sign * value for key, value in row.items()})

    def _in_spins(self, terms: Terms, meter: Meter) -> SpinPolynomial:
        result: SpinPolynomial = defaultdict(int)
        for key, value in terms.items():
            demand(value.denominator == 1, "spins hold only integer coefficients")
            first, second, *_ = [self.doubled[name] for name, n in key for _ in range(n)] + [{0: 2}] * 2
            meter.spend(len(first) * len(second), value.numerator.bit_length())
            for (i, a), (j, b) in itertools.product(first.items(), second.items()):
                result[(0, 0) if i == j else (i, j) if i < j else (j, i)] += value.numerator * a * b
        return {key: value for key, value in result.items() if value}

    def point(self, spins: Sequence[int]) -> dict[str, Number]:
        """Return the values of the variables at some spins."""
        return {name: sum(a * spins[i] for i, a in form.items()) // 2 for name, form in self.doubled.items()}

    def exclude(self, spins: Sequence[int]) -> None:
        """Add the row which says that some spin differs from these."""
        self.rows.append({(0, 0): self.count - 3} | {(0, j): -spins[j] for j in range(1, self.count)})


def _numbers(text: Any, what: str) -> list[int]:
    try:
        return list(map(int, typed(text, str, what).split()))
    except ValueError:
        raise CertificateError(f"{what} in the certificate is not a list of integers") from None


def _groups(text: Any, what: str) -> Iterable[list[int]]:
    return (_numbers(part, what) for part in typed(text, str, what).split(",") if part)


class SquaresChecker:
    """Checks the leaves of a tree whose splits tie two spins. ``header`` lists points that are set aside."""

    def __init__(self, form: SpinForm, header: Any) -> None:
        self.form = form
        self.ties: Ties = [(spin, 1) for spin in range(form.count)]
        if form.count > 1 and len(form.rows) < 2 * form.count and all(i or not j for i, j in form.objective):
            self.ties = tied(self.ties, 0, 1, 1)  # with no rows and no linear terms, z is as good as -z
        #: A feasible point has at most this value; and the least value of the points that are set aside.
        self._most = sum(abs(a) if j else a for (_, j), a in form.objective.items())
        self._least: DualBound = math.inf
        for each in sequence(header, "the excluded points"):
            spins = integers(each, "an excluded point", form.count)
            demand(spins[0] == 1 and set(spins) <= {1, -1}, "an excluded point is not one of spins")
            form.exclude(spins)
            value = sum(a * spins[i] * spins[j] for (i, j), a in form.objective.items())
            self._least = min(self._least, value // 4)

    def parts(self, split: Any) -> list[Ties]:
        """Return the parts where two spins are equal, and where they are opposite."""
        first, second = integers(split, "a split", 2, 0, self.form.count)
        return [tied(self.ties, first, second, product) for product in (1, -1)]

    def enter(self, part: Ties) -> Ties:
        """Move to a part of the tree, and return the part that undoes that."""
        part, self.ties = self.ties, part
        return part

    def bound(self, leaf: Mapping[str, Any]) -> DualBound:
        """Return the lower bound that a leaf proves on the objective, under the present ties."""
        unit, weight = (
            integer(leaf.get("unit"), "a leaf's unit", 0),
            integer(leaf.get("weight", 1), "a weight", 0),
        )
        meter, squares = Meter(), defaultdict[tuple[int, int], int](int)
        meter.spend(len(self.form.objective), unit.bit_length(), self._most.bit_length())
        meter.spend(self.form.count**2 // 2, weight.bit_length())
        self._add_squares(leaf, squares, meter)
        least = weight * self._add_odd_sums(leaf, squares, meter)
        parts = [(unit, self.form.objective), (-weight, squares), (-1, self._products(leaf, meter))]
        residue, ties = defaultdict[tuple[int, int], int](int), self.ties
        for factor, polynomial in parts:
            for (i, j), value in polynomial.items() if factor else ():
                (i, one), (j, other) = ties[i], ties[j]
                if i == j:
                    least += factor * one * other * value
                else:
                    residue[(i, j) if i < j else (j, i)] += factor * one * other * value
        least -= sum(map(abs, residue.values()))
        if least > unit * self._most:
            return self._least
        return min(self._least, -(-least // (4 * unit))) if unit else -math.inf

    def _add_squares(self, leaf: Mapping[str, Any], total: SpinPolynomial, meter: Meter) -> None:
        """Add the squares of linear forms. Each of some spins has its coefficients in the first few forms."""
        spins = integers(leaf.get("spins", []), "a leaf's spins", None, 0, self.form.count)
        columns = [
            _numbers(each, "a square") for each in sequence(leaf.get("forms", []), "forms", len(spins))
        ]
        size = max((max(map(abs, each), default=0) for each in columns), default=0).bit_length()
        meter.spend(len(spins) * sum(map(len, columns)) // 8 + len(spins) ** 2, size, size)
        for place, (i, column) in enumerate(zip(spins, columns)):
            total[0, 0] += sum(map(operator.mul, column, column))
            for j, other in zip(spins[:place], columns):
                total[j, i] += 2 * sum(map(operator.mul, column, other))

    def _add_odd_sums(self, leaf: Mapping[str, Any], total: SpinPolynomial, meter: Meter) -> int:
        """Add the squares of odd sums, and return the least that they are. 2j is z_j, and 2j + 1 is -z_j."""
        least = 0
        for group in _groups(leaf.get("sums", ""), "an odd sum"):
            demand(group and len(group) % 2 == 0, "a sum has an even number of spins")
            factor, *literals = group
            demand(min(group) >= 0 and max(literals) < 2 * self.form.count, "an odd sum is out of range")
            if len(literals) > 9:
                meter.spend(len(literals) ** 2, factor.bit_length())
            least += factor
            total[0, 0] += factor * len(literals)
            signed = 2 * factor, -2 * factor
            for one, other in itertools.combinations(literals, 2):
                total[one >> 1, other >> 1] += signed[(one ^ other) & 1]
        return least

    def _products(self, leaf: Mapping[str, Any], meter: Meter) -> SpinPolynomial:
        """Return the sum of the products of rows. Each has a factor, a power of 2, and the two positions."""
        rows, forms = self.form.rows, defaultdict[int, dict[int, int]](lambda: defaultdict(int))
        for group in _groups(leaf.get("products", ""), "a product"):
            demand(len(group) == 4 and min(group) >= 0, "a product of rows has a negative multiple")
            factor, shift, first, second = group
            demand(max(first, second) < len(rows), "a product names a row that is not there")
            meter.spend(len(rows[second]) + shift // 64, shift)
            for (i, j), value in rows[second].items():
                demand(not i, "the second row of a product is not linear")
                forms[first][j] += factor * value << shift
        total: SpinPolynomial = defaultdict(int)
        for first, form in forms.items():
            meter.spend(len(rows[first]) * len(form), max(form.values(), key=abs, default=0).bit_length())
            for (i, j), value in rows[first].items():
                demand(not i or form.keys() <= {0}, "a product of rows has a degree past 2")
                for k, other in form.items():
                    total[i or k, j] += value * other
        return total
