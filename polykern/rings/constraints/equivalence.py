"""Whether two polynomials, or two rows, mean the same on a box: by exact search, or not at all."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeAlias

from polykern.certificates.enumeration import Implication as Claim
from polykern.certificates.enumeration import misordered, values_at, zones
from polykern.certificates.fields import Meter
from polykern.certificates.row_subproblems import build_subproblem, column_of, points_of
from polykern.certificates.subproblem import SIGN, Subproblem, Window, bits
from polykern.compression.engine.job import FAST
from polykern.compression.engine.oracles import witness
from polykern.compression.engine.pipeline import equivalent
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.intervals import without_binary_powers
from polykern.core.model import Domain, Row, Terms, between, is_linear, names_in, objective_row

Point: TypeAlias = dict[str, int]


@contextmanager
def _within_reach() -> Iterator[None]:
    try:
        yield
    except LimitError:
        raise OutOfReachError(
            "the exact search for a counterexample is too large; use a smaller box or fewer variables, "
            "or allow more work with polykern.limits(checker_work=N)"
        ) from None


class _Pair:
    """Two rows, each made small, on common columns."""

    def __init__(self, first: Row, second: Row, variables: Mapping[str, Domain]) -> None:
        self.variables, self.rows = variables, [self._small(row, variables) for row in (first, second)]
        order = first.low is None and first.high is None
        self.monomials = sorted({*self.rows[0].terms, *self.rows[1].terms})
        self.weights = [[int(row.terms.get(key, 0)) for key in self.monomials] for row in self.rows]
        self.linear = is_linear(self.monomials)
        self.points = None if self.linear else points_of(self.monomials, variables, order)
        columns = tuple(column_of(key, variables, order) for key in self.monomials)
        self.subproblem = Subproblem(tuple(self.weights[0]), (0,), (SIGN,), columns)

    @staticmethod
    def _small(row: Row, variables: Mapping[str, Domain]) -> Row:
        built = build_subproblem(row._replace(terms=without_binary_powers(row.terms, variables)), variables)
        return built.row("", equivalent(built.subproblem, FAST).equivalent)

    def values(self) -> list[list[int]]:
        """Evaluate both rows at every point."""
        assert self.points is not None
        meter = Meter()
        meter.spend(16 * self.points.size())
        return [values_at(self.points, weights, meter) for weights in self.weights]

    def point(self, values: Mapping[str, int]) -> Point:
        """Complete some values to a point of the box."""
        return {name: values.get(name, _any_value(domain)) for name, domain in self.variables.items()}

    def listed(self, position: int) -> Point:
        """Return the point at a position of :meth:`values`."""
        assert self.points is not None
        values = {}
        for name, (low, high) in zip(names_in(self.monomials), self.points.box):
            position, offset = divmod(position, high - low + 1)
            values[name] = low + offset
        return self.point(values)

    def search(self, keys: int, claims: Sequence[Claim]) -> dict[str, int] | None:
        """Return a vector, by variable, that breaks a claim from row number ``keys`` to the other row."""
        for key, column in zip(self.monomials, self.subproblem.columns):
            if not column.is_finite():
                raise OutOfReachError(
                    f"the exact search needs a bounded box, and {names_in([key])[0]} has a term without one"
                )
        vector = witness(self.subproblem, self.weights[keys], self.weights[1 - keys], claims)
        if vector is not None and not self.linear:
            raise OutOfReachError(
                "the box has too many points to list, and the monomials' ranges do not settle it"
            )
        return None if vector is None else dict(zip(names_in(self.monomials), vector))


def _any_value(domain: Domain) -> int:
    return int(domain.low if domain.low is not None else domain.high if domain.high is not None else 0)


def differently_ordered(
    first: Terms, second: Terms, variables: Mapping[str, Domain]
) -> tuple[Point, Point] | None:
    """Return two points whose order, or tie, is not the same under both polynomials."""
    with _within_reach():
        pair = _Pair(objective_row(first), objective_row(second), variables)
        if pair.rows[0] == pair.rows[1]:
            return None
        if pair.points is not None:
            positions = misordered(*pair.values())
            return None if positions is None else (pair.listed(positions[0]), pair.listed(positions[1]))
        step = pair.search(
            int(bits(pair.weights[1]) < bits(pair.weights[0])), [(z, z) for z in zones(SIGN, 0)]
        )
    if step is None:
        return None
    interval = (
        {name: _any_value(variables[name]) + max(0, sign * d) for name, d in step.items()} for sign in (1, -1)
    )
    return pair.point(next(interval)), pair.point(next(interval))


def _window(row: Row) -> Window:
    return None if row.low is None else math.ceil(row.low), None if row.high is None else math.floor(row.high)


def _outside(window: Window) -> Window | None:
    """Return the complement of a half-line; ``None`` for a window with two ends."""
    low, high = window
    if low is None:
        return None if high is None else (high + 1, None)
    return (None, low - 1) if high is None else None


def differently_met(first: Row, second: Row, variables: Mapping[str, Domain]) -> Point | None:
    """Return a point that meets exactly one of two rows."""
    with _within_reach():
        pair = _Pair(first, second, variables)
        if pair.rows[0] == pair.rows[1]:
            return None
        windows = [_window(row) for row in pair.rows]
        if pair.points is not None:
            verdicts = zip(
                *([between(v, *window) for v in values] for values, window in zip(pair.values(), windows))
            )
            return next((pair.listed(position) for position, (a, b) in enumerate(verdicts) if a != b), None)
        # Tables are keyed by the smaller weights where the claims allow it: equal sums then share an entry.
        keys = int(bits(pair.weights[1]) < bits(pair.weights[0]))
        own, other = windows[keys], windows[1 - keys]
        if (beyond := _outside(other)) is not None:
            gaps = [gap for gap in (_outside((own[0], None)), _outside((None, own[1]))) if gap is not None]
            found = pair.search(keys, [(own, other), *((gap, beyond) for gap in gaps)])
        elif (found := pair.search(keys, [(own, other)])) is None:
            found = pair.search(1 - keys, [(other, own)])
    return None if found is None else pair.point(found)
