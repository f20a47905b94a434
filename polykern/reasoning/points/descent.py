"""Improving a point by moving one integer variable by 1, or two that share a row. Rows have any degree."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from polykern.core.model import Model, Monomial, between, evaluate, names_in
from polykern.core.numbers import Number

_WORK = 4_000_000
# A move that breaks a row is mended by one of at most this many variables of that row.
_PARTNERS = 200


class _Position:
    """A point of a minimisation, with each row's value and the objective's."""

    def __init__(self, model: Model, point: Mapping[str, Number]) -> None:
        self.model, self.point, self.work = model, dict(point), _WORK
        self.values = [evaluate(row.terms, point) for row in model.rows]
        self.cost: Number = 0
        self.broken: set[int] = set()
        #: For each variable, its terms by the position of their row; the objective's come under -1.
        self._terms: dict[str, dict[int, list[tuple[Monomial, Number]]]] = {name: {} for name in point}
        for place, terms in enumerate([model.objective or {}, *(row.terms for row in model.rows)], -1):
            for key, value in terms.items():
                for name, _ in key:
                    self._terms[name].setdefault(place, []).append((key, value))

    def steps(self, name: str) -> Iterator[int]:
        low, high, integer = self.model.variables[name]
        return (step for step in (-1, 1) if integer and between(self.point[name] + step, low, high))

    def move(self, name: str, step: int) -> None:
        point, old = self.point, self.point[name]
        for place, terms in self._terms[name].items():
            self.work -= 2 + len(terms)
            total: Number = 0
            for key, change in terms:
                for other, n in key:
                    change *= (old + step) ** n - old**n if other == name else point[other] ** n
                total += change
            if place < 0:
                self.cost += total
                continue
            self.values[place] += total
            _, _, low, high = self.model.rows[place]
            if between(self.values[place], low, high):
                self.broken.discard(place)
            else:
                self.broken.add(place)
        point[name] = old + step

    def improves_by(self, name: str, step: int) -> bool:
        """Make a move, and one more if that mends a row; take them back unless the point is then better."""
        start = self.cost
        self.move(name, step)
        if not self.broken and self.cost < start:
            return True
        partners = names_in(self.model.rows[min(self.broken)].terms)[:_PARTNERS] if self.broken else []
        for partner in partners:
            for second in self.steps(partner) if partner != name else ():
                self.move(partner, second)
                if not self.broken and self.cost < start:
                    return True
                self.move(partner, -second)
        self.move(name, -step)
        return False


def descended(model: Model, point: Mapping[str, Number]) -> dict[str, Number]:
    """Return a feasible point of a minimisation that is no worse than a given one."""
    position, improved = _Position(model, point), True
    while improved and position.work > 0:
        improved = False
        for name in model.variables:
            if position.work > 0 and any(
                position.improves_by(name, step) for step in list(position.steps(name))
            ):
                improved = True
    return position.point
