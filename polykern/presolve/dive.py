"""Diving: depth-first search over the integer variables with domain propagation, at any degree."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Iterable, Iterator

from polykern.certificates.bounds import implied_bounds
from polykern.certificates.fields import Meter
from polykern.core.clock import Work
from polykern.core.errors import LimitError, OutOfReachError
from polykern.core.intervals import is_empty, terms_range
from polykern.core.limits import current, require
from polykern.core.model import Domain, Model, is_feasible
from polykern.core.numbers import Number, shorten
from polykern.core.rows import clamped, is_bounded, is_fixed, rows_by_variable
from polykern.presolve.propagation import Propagation, RowQueue, may_tighten

# After a branching, a row passes bounds on this often at most.
_VISITS = 3


class Dive:
    """One dive. It raises :class:`OutOfReachError` when its work is spent."""

    def __init__(self, model: Model, work: int, falling: Collection[str] = ()) -> None:
        """The variables in ``falling`` try their largest value first."""
        self._rows, self._box = model.rows, dict(model.variables)
        self._work, self._falling = Work(work), falling
        self._names = [name for name, domain in model.variables.items() if domain.integer]
        self._trail: list[tuple[str, Domain]] = []
        self._rows_of = rows_by_variable(enumerate(model.rows))

    def assignments(self) -> Iterator[dict[str, Number]]:
        """Yield values of all integer variables that no row's range rules out. Rising ones come in order."""
        if not self._propagate(range(len(self._rows))):
            return
        # Each entry: how much of the trail stands, the next variable's place, and its range, if any.
        stack: list[tuple[int, int, Domain | None]] = [(len(self._trail), 0, None)]
        while stack:
            standing, place, domain = stack.pop()
            self._work.spend(20)
            while len(self._trail) > standing:
                name, old = self._trail.pop()
                self._box[name] = old
            if domain is not None:
                self._set_domain(self._names[place], domain)
                if not self._propagate(self._rows_of[self._names[place]]):
                    continue
            while place < len(self._names) and is_fixed(self._box[self._names[place]]):
                place += 1
            if place == len(self._names):
                yield {name: self._box[name].low or 0 for name in self._names}
            else:
                parts = _parts(self._box[self._names[place]], self._names[place] in self._falling)
                stack += [(len(self._trail), place, part) for part in reversed(parts)]

    def _set_domain(self, name: str, domain: Domain) -> None:
        self._trail.append((name, self._box[name]))
        self._box[name] = domain

    def _propagate(self, positions: Iterable[int]) -> bool:
        """Tighten the box by some rows and those that they reach; tell whether all can still hold."""
        queue = RowQueue(positions, _VISITS)
        for position in queue:
            row = self._rows[position]
            self._work.spend(2 + len(row.terms))
            if not may_tighten(row, self._box):
                continue
            self._work.spend(20 + 15 * len(row.terms))
            try:
                least, most = terms_range(row.terms, self._box)
                found = implied_bounds(row, self._box, Meter())
            except LimitError:
                continue
            pairs = [(least, row.high), (row.low, most), *(domain[:2] for domain in found.values())]
            if any(is_empty(*pair) for pair in pairs):
                return False
            for name, domain in found.items():
                self._set_domain(name, domain)
                queue.add(self._rows_of[name])
        return True


def all_points(model: Model) -> Iterator[dict[str, Number]]:
    """Yield every feasible point of an integer program, in lexicographic order."""
    propagation = Propagation(model)
    if propagation.infeasible:
        return
    for name, domain in propagation.box.items():
        if not domain.integer or not is_bounded(domain):
            cause = (
                "has no bound that single rows imply; give it bounds" if domain.integer else "is continuous"
            )
            raise OutOfReachError(f"the feasible points cannot be listed: {shorten(name)} {cause}")
    dive = Dive(dataclasses.replace(model, variables=propagation.box), current().checker_work)
    for count, point in enumerate((point for point in dive.assignments() if is_feasible(model, point)), 1):
        require("terms", count, "the number of feasible points")
        yield point


def _parts(domain: Domain, falling: bool) -> list[Domain]:
    """Split a range into the value to try first and the rest, a wide rest in halves."""
    low, high, _ = domain
    if low is None or high is None:
        first = clamped(0, domain)
        parts = [(first, first), (first + 1, high), (low, first - 1)]
    elif falling:
        middle = (low + high) // 2
        parts = [(high, high), (middle + 1, high - 1), (low, middle)]
    else:
        middle = (low + high) // 2
        parts = [(low, low), (low + 1, middle), (middle + 1, high)]
    return [Domain(low, high) for low, high in parts if not is_empty(low, high)]
