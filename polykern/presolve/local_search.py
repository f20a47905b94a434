"""Tabu search on the polynomial itself, for good points of an integer program. It steers by floating point.

A move changes one variable by 1, or moves the 1 within a set-partitioning row. Violated rows count by
weights, which rise while they stay violated and fall while all hold, so the search follows the border of
the feasible set.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from polykern.core.model import Model, Row, objective_row
from polykern.core.numbers import Number, absolute
from polykern.core.rows import all_terms, choice_rows, clamped, continuous_names, fixed, normalized
from polykern.lp.highs import float_bounds, shift_for, to_float
from polykern.presolve.permutations import permutation_search

_FARTHEST, _MOST_FACTORS, _MOST_TERMS = 2**30, 12, 2_000_000
_POLISHING_WORK = 1_000_000
_RISE, _FALL = 1.15, 0.9
_STEPS = np.array([[1.0], [-1.0]])


class _Polynomials:
    """Some polynomials at a point ``x``, with what a step of each variable up or down would add to each."""

    def __init__(self, rows: list[Row], shifts: list[int], columns: Mapping[str, int], x: Any) -> None:
        terms = [
            (k, key, to_float(n, shifts[k])) for k, row in enumerate(rows) for key, n in row.terms.items()
        ]
        width, count = max((len(key) for _, key, _ in terms), default=1), len(columns)
        # Short terms are filled up with a last variable, which is always 1.
        padded = [
            [*((columns[name], n) for name, n in key), *[(count, 0)] * (width - len(key))]
            for _, key, _ in terms
        ]
        self._variables, self._exponents = np.array(padded, int).reshape(-1, width, 2).transpose(2, 0, 1)
        self._coefficients = np.array([value for _, _, value in terms])
        self._term_rows = np.array([position for position, _, _ in terms], int)
        self._has_powers = bool(self._exponents.max(initial=0) > 1)
        pairs, entries = np.unique(
            self._variables * len(rows) + self._term_rows[:, None], return_inverse=True
        )
        self._entries = entries.reshape(-1, width)
        #: One entry for each variable and row that holds it, by variable.
        self.entry_variables, self.entry_rows = np.divmod(pairs, len(rows))
        self._starts = np.searchsorted(self.entry_variables, np.arange(count + 1))
        nonlinear = np.flatnonzero(self._exponents.sum(axis=1) > 1)
        holders = self._variables[nonlinear].ravel()
        by_variable = np.argsort(holders, kind="stable")
        self._curved = np.split(
            nonlinear[by_variable // width], np.searchsorted(holders[by_variable], np.arange(1, count + 1))
        )
        self._count = len(rows)
        self.move_to(x)

    def move_to(self, x: Any) -> None:
        """Stand at another point."""
        self.x = np.append(x, 1.0)
        products = (self.x[self._variables] ** self._exponents).prod(axis=1) * self._coefficients
        self.values = np.bincount(self._term_rows, products, self._count)
        self._parts = self._changes(slice(None))
        size = len(self.entry_rows)
        self.changes = np.array(
            [np.bincount(self._entries.ravel(), part.ravel(), size) for part in self._parts]
        )

    def _changes(self, terms: Any) -> Any:
        """Return what a step up or down of each factor would add to some terms."""
        factors = bases = self.x[self._variables[terms]]
        steps = _STEPS[:, None]
        if self._has_powers:
            factors = bases ** self._exponents[terms]
            steps = (bases + steps) ** self._exponents[terms] - factors
        others = np.empty_like(factors)
        others[:, 0] = self._coefficients[terms]
        for k in range(1, factors.shape[1]):
            others[:, k] = others[:, k - 1] * factors[:, k - 1]
        for k in range(1, factors.shape[1]):
            others[:, :k] *= factors[:, k, None]
        return others * steps

    def step(self, variable: int, down: int) -> None:
        """Move a variable by 1."""
        own = slice(self._starts[variable], self._starts[variable + 1])
        self.values[self.entry_rows[own]] += self.changes[down, own]
        self.x[variable] += 1 - 2 * down
        if len(terms := self._curved[variable]):
            parts, entries = self._changes(terms), self._entries[terms].ravel()
            for changes, gain in zip(self.changes, parts - self._parts[:, terms]):
                np.add.at(changes, entries, gain.ravel())
            self._parts[:, terms] = parts


class TabuSearch:
    """The state of the search. The objective is the polynomial 0."""

    def __init__(self, model: Model, start: Mapping[str, Number] | None, seed: int) -> None:
        self._model, self._chance = model, np.random.default_rng(seed)
        self._names = [name for name, (low, high, _) in model.variables.items() if low is None or low != high]
        columns = {name: place for place, name in enumerate(self._names)}
        choices = [k for k in choice_rows(model) if model.rows[k].low == model.rows[k].high]
        self._groups = [np.array([columns[key[0][0]] for key in model.rows[k].terms]) for k in choices]
        self._group_of = np.full(len(columns), -1)
        for group, members in enumerate(self._groups):
            self._group_of[members] = group
        self._grouped = np.flatnonzero(self._group_of >= 0)
        group_of = {
            name: self._group_of[column] for name, column in columns.items() if self._group_of[column] >= 0
        }

        def can_be_one(key: Any) -> bool:
            groups = [group_of[name] for name, _ in key if name in group_of]
            return len(set(groups)) == len(groups)

        rows = [
            objective_row(model.objective or {}),
            *(model.rows[k] for k in sorted({*range(len(model.rows))} - {*choices})),
        ]
        rows = [
            row._replace(terms={key: n for key, n in row.terms.items() if can_be_one(key)}) for row in rows
        ]
        shifts = [shift_for(row.terms, model.variables) for row in rows]
        self._low, self._high = np.array(
            [float_bounds(row.low, row.high, k) for row, k in zip(rows, shifts)]
        ).T
        self._box = np.array([float_bounds(*model.variables[name][:2]) for name in self._names]).T
        x = np.array(
            [to_float(start[name] if start else clamped(0, model.variables[name])) for name in self._names]
        )
        for members in self._groups if start is None else ():
            x[self._chance.choice(members)] = 1
        self._at = _Polynomials(rows, shifts, columns, x)
        self._stand_at(x)
        sizes = np.bincount(self._at.entry_rows, np.abs(self._at.changes).max(axis=0), len(rows))
        sizes = np.maximum(sizes / np.maximum(1, np.bincount(self._at.entry_rows, minlength=len(rows))), 1e-3)
        self._first_weights = sizes[0] / sizes
        self._weights = self._first_weights.copy()
        self._noise = 1e-6 * sizes[0] * self._chance.random((8, 2, len(columns)))
        self._free_from = np.zeros((2, len(columns)))
        self.best, self.best_x, self.moves, self._last_gain = math.inf, x, 0, 0
        self._permutations = permutation_search(model, columns)
        #: About the microseconds of a move.
        self.move_work = 90 + len(self._at.entry_rows) // 40

    def work(self) -> int:
        """Return about the microseconds of the search so far."""
        return self.moves * self.move_work + (self._permutations.work if self._permutations else 0)

    def _stand_at(self, x: Any) -> None:
        self._at.move_to(x)
        self._chosen = np.array([members[np.argmax(x[members])] for members in self._groups], int)

    def restart(self, values: Mapping[str, float]) -> None:
        """Go on from the integer point nearest to some values, with one 1 in each set-partitioning row."""
        x = np.array([values[name] for name in self._names])
        chosen = [members[np.argmax(x[members])] for members in self._groups]
        x = np.where(self._group_of >= 0, 0, np.clip(np.rint(x), *self._box))
        x[chosen] = 1
        self._stand_at(x)
        self._weights, self._free_from[:] = self._first_weights.copy(), 0

    def point(self) -> dict[str, Number]:
        """Return the best point."""
        fixed = {name: domain.low or 0 for name, domain in self._model.variables.items()}
        return fixed | {name: round(value) for name, value in zip(self._names, self.best_x.tolist())}

    def _scores(self, excess: Any) -> Any:
        """Return what each move adds to the objective and the weighted excesses; infinity for no move."""
        at, count = self._at, len(self._names)
        rows, gains = at.entry_rows, at.changes
        if len(excess) > 1:
            moved = at.values[rows] + gains
            more = np.maximum(np.maximum(self._low[rows] - moved, moved - self._high[rows]), 0) - excess[rows]
            gains = np.where(rows == 0, gains, more * self._weights[rows])
        scores = np.array([np.bincount(at.entry_variables, each, count + 1)[:count] for each in gains])
        scores[0, self._grouped] += scores[1, self._chosen[self._group_of[self._grouped]]]
        scores[1, self._grouped] = scores[0, at.x[:-1] >= self._box[1]] = scores[
            1, at.x[:-1] <= self._box[0]
        ] = math.inf
        return scores + self._noise[self.moves % 8]

    def move(self, at_random: bool = False) -> bool:
        """Make the best move that undoes no recent one; tell whether it left the best point so far."""
        at, self.moves = self._at, self.moves + 1
        excess = np.maximum(np.maximum(self._low - at.values, at.values - self._high), 0)
        is_feasible = not excess.any()
        if is_better := bool(is_feasible and at.values[0] < self.best):
            self.best, self.best_x = at.values[0], at.x[:-1].copy()
        if is_feasible:
            np.maximum(self._weights * _FALL, self._first_weights / 64, out=self._weights)
        else:
            self._weights[excess > 0] = np.minimum(self._weights * _RISE, self._first_weights * 1e6)[
                excess > 0
            ]
        scores = self._scores(excess)
        if at_random:
            scores[np.isfinite(scores)] = self._chance.random(np.isfinite(scores).sum())
        is_record = scores < self.best - at.values[0] - 1e-3 if is_feasible and len(excess) == 1 else False
        allowed = np.where((self._free_from <= self.moves) | is_record, scores, math.inf)
        down, variable = divmod(
            int(np.argmin(allowed if allowed.min() < math.inf else scores)), len(self._names)
        )
        if math.isfinite(scores[down, variable]):
            self._step(variable, down)
        return is_better

    def _step(self, variable: int, down: int) -> None:
        count = len(self._names) - len(self._grouped) + len(self._groups)
        until = self.moves + 2 + self._chance.random() * min(count / 2, 8 + count / 10)
        if (group := self._group_of[variable]) >= 0:
            self._at.step(self._chosen[group], 1)
            self._free_from[0, self._chosen[group]], self._chosen[group] = until, variable
        self._at.step(variable, down)
        self._free_from[1 - down, variable] = until

    def advance(self) -> bool:
        """Make one move, or restart if gains have stopped; tell whether there is a new best point."""
        if (
            self._permutations
            and self.best < math.inf
            and self._permutations.work < 3 * self.moves * self.move_work
        ):
            kicks = int(self._chance.integers(2, 9)) if self._permutations.work else 0
            self._stand_at(self._permutations.descent(self.best_x, kicks, self._chance))
        if is_better := self.move():
            self._last_gain = self.moves
        elif self.moves > self._last_gain + 500 + 4 * len(self._model.variables):
            self._shake()
            self._last_gain = self.moves
        return is_better

    def _shake(self) -> None:
        """Start again some random moves away from the best point."""
        self._stand_at(self.best_x if self.best < math.inf else self._at.x[:-1])
        self._weights = self._first_weights.copy()
        for _ in range(2 + int(self._chance.random() * min(len(self._names) / 3, 200))):
            self.move(at_random=True)


def suits_tabu_search(model: Model) -> bool:
    """Tell whether a normalized model is one on integers whose values doubles can follow."""
    terms = [key for each in all_terms(model) for key in each]
    return (
        0 < len(terms) <= _MOST_TERMS
        and max(map(len, terms)) <= _MOST_FACTORS
        and not continuous_names(model)
        and all(absolute(clamped(0, domain)) <= _FARTHEST for domain in model.variables.values())
    )


def improved(model: Model, point: Mapping[str, Number]) -> dict[str, Number]:
    """Return a guess near a point, from a short search over the integer variables."""
    part = normalized(
        fixed(model, {name: point[name] for name in continuous_names(model)}), fixing_unused=False
    )
    if part is None or not suits_tabu_search(part):
        return dict(point)
    with np.errstate(all="ignore"):
        search = TabuSearch(part, point, seed=0)
        while search.work() < _POLISHING_WORK and search.moves < 50 * len(part.variables):
            search.advance()
    return search.point()
