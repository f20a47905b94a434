"""The exact optimum of a convex quadratic program with linear rows, from its active constraints.

With those rows and bounds as equations, the optimum solves a linear system. Floating point mostly guesses
them right; if not, the primal active-set method finds them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction

from polykern.certificates.answers.leaves import Leaf, hessian_and_slopes, leaf_of
from polykern.core.model import Model, Row, between, evaluate, is_linear
from polykern.core.numbers import Number, absolute, common_denominator, integers
from polykern.core.rows import clamped
from polykern.lp.deciding import decide
from polykern.lp.equations import solve_sparse

_Assignment = dict[str, Number]

_STEPS_A_ROW = 10


def exact_optimum(model: Model, guess: Sequence[float]) -> tuple[_Assignment | None, Leaf] | None:
    """Return the relaxation's optimum and its leaf, or a leaf that refutes it; ``None`` on failure."""
    rows = {k: row for k, row in enumerate(model.rows) if is_linear(row.terms)}
    near = {
        name: clamped(Fraction(round(x * 2**30), 2**30), domain)
        for (name, domain), x in zip(model.variables.items(), guess)
    }
    verdict = decide(Model(model.variables, list(rows.values()), {}), near)
    if verdict.point is None:
        return None, leaf_of(
            ((list(rows)[each.row], each.factor) for each in verdict.multiples), refuting=True
        )
    for k, (name, (low, high, _)) in enumerate(model.variables.items()):
        rows[-1 - k] = Row(name, {((name, 1),): 1}, low, high)
    walk = _Walk(model, rows)
    found = walk.from_guess(near) or walk.from_feasible(verdict.point)
    if found is None:
        return None
    point, multipliers = found
    leaf = leaf_of((k, factor) for k, factor in multipliers.items() if k >= 0)
    return point, {**leaf, "tangent": [common_denominator(point.values()), integers(list(point.values()))]}


class _Walk:
    """The active-set method. An active set maps a row to 1 at its upper side, and to -1 at its lower one."""

    def __init__(self, model: Model, rows: Mapping[int, Row]) -> None:
        self._rows, self._columns = rows, {name: k for k, name in enumerate(model.variables)}
        self._hessian, self._slopes = hessian_and_slopes(model.objective or {}, self._columns)

    def _side(self, k: int, sign: int) -> Number | None:
        return self._rows[k].high if sign > 0 else self._rows[k].low

    def _active_at(self, point: _Assignment, slack: Number) -> dict[int, int]:
        active = {}
        for k, row in self._rows.items():
            value, size = evaluate(row.terms, point), sum(absolute(n) for n in row.terms.values())
            for sign in (1, -1):
                if (side := self._side(k, sign)) is not None and sign * (side - value) <= slack * size:
                    active[k] = sign
        return active

    def _stationary(
        self, near: _Assignment, active: Mapping[int, int]
    ) -> tuple[_Assignment, dict[int, Number]] | None:
        """Solve for the step from a point and for the multipliers. What the system leaves open stays put."""
        count, x = len(near), list(near.values())
        balance = [dict(self._hessian.get(i, {})) for i in range(count)]
        pulls = [-self._slopes.get(i, 0) - sum(n * x[j] for j, n in balance[i].items()) for i in range(count)]
        equations = []
        for unknown, (k, sign) in enumerate(active.items(), count):
            entries = {self._columns[key[0][0]]: value for key, value in self._rows[k].terms.items()}
            equations.append((entries, (self._side(k, sign) or 0) - evaluate(self._rows[k].terms, near)))
            for i, value in entries.items():
                balance[i][unknown] = value
        if (values := solve_sparse([*equations, *zip(balance, pulls)])) is None:
            return None
        point = {name: value + values.get(i, 0) for i, (name, value) in enumerate(near.items())}
        return point, {k: values.get(unknown, 0) for unknown, k in enumerate(active, count)}

    def _pulling(self, active: Mapping[int, int], multipliers: Mapping[int, Number]) -> list[int]:
        """List the inequalities whose multiplier has the wrong sign."""
        return [
            k
            for k, sign in active.items()
            if sign * multipliers[k] < 0 and self._side(k, 1) != self._side(k, -1)
        ]

    def from_guess(self, near: _Assignment) -> tuple[_Assignment, dict[int, Number]] | None:
        """Try the rows that are nearly tight at a guess."""
        active = self._active_at(near, Fraction(1, 10**7))
        found = self._stationary(near, active)
        if found is None or self._pulling(active, found[1]):
            return None
        return (
            found
            if all(between(evaluate(row.terms, found[0]), *row[2:]) for row in self._rows.values())
            else None
        )

    def from_feasible(self, point: _Assignment) -> tuple[_Assignment, dict[int, Number]] | None:
        """Descend from a feasible point: take up each row that stops a step, and let go of one that pulls."""
        active = {k: 1 for k, row in self._rows.items() if row.low is not None and row.low == row.high}
        for _ in range(_STEPS_A_ROW * len(self._rows)):
            found = self._stationary(point, active)
            step = (
                {name: found[0][name] - value for name, value in point.items()}
                if found
                else self._flat(point, active)
            )
            stops = [
                (Fraction(side - evaluate(row.terms, point), rate), k, 1 if rate > 0 else -1)
                for k, row in self._rows.items()
                if k not in active and (rate := evaluate(row.terms, step))
                if (side := row.high if rate > 0 else row.low) is not None
            ]
            if stops and (found is None or min(stops)[0] < 1):
                length, k, active[k] = min(stops)
                point = {name: value + length * step[name] for name, value in point.items()}
            elif found is None:
                return None
            elif pulling := self._pulling(active, found[1]):
                point = found[0]
                del active[min(pulling)]
            else:
                return found
        return None

    def _flat(self, point: _Assignment, active: Mapping[int, int]) -> _Assignment:
        """Return a direction along the active rows in which the objective falls and does not curve."""
        along = [{self._columns[key[0][0]]: n for key, n in self._rows[k].terms.items()} for k in active]
        equations = [*((entries, 0) for entries in [*along, *self._hessian.values()]), (self._slopes, -1)]
        values = solve_sparse(equations) or {}
        return {name: values.get(i, 0) for i, name in enumerate(point)}
