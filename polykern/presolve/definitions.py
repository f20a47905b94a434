"""Finding the variables that are worth substituting, each with the row that defines it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable

from polykern.certificates.definitions import Substitution
from polykern.certificates.fields import Meter
from polykern.core.errors import CertificateError, LimitError
from polykern.core.model import Model, Terms, is_linear, is_variable, names_in, term_count
from polykern.core.rows import continuous_names, is_bounded

# A substitution may add this many terms to a model, and as many again as the model had.
_SPARE_TERMS = 2000
# Each try reads the whole row.
_TRIES_A_ROW = 8


def helpful_definitions(model: Model, relaxing: bool = False) -> list[tuple[int, str]]:
    """List ``(position of a row, variable)`` for :func:`substitution_by`.

    A variable that only carries the objective goes. So do all continuous variables, if equations define all.

    >>> from polykern.core.model import Domain, Row
    >>> t, xx = (("t", 1),), (("x", 2),)
    >>> variables = {"x": Domain(0, 5), "t": Domain(None, None, False)}
    >>> helpful_definitions(Model(variables, [Row("r", {t: 1, xx: -1}, 0, None)], {t: 1}))
    [(0, 't')]
    """
    continuous = continuous_names(model)
    has_linear_rows = len(model.objective or {}) > 2 and all(is_linear(row.terms) for row in model.rows)
    if has_linear_rows and not 0 < len(continuous) <= sum(row.low == row.high for row in model.rows):
        return []
    search = _DefinitionSearch(model, relaxing)
    search.substitute_all(search.is_carrier)
    steps = list(search.steps)
    left = [name for name in continuous if name in search.state.variables]
    equations = sum(row.low is not None and row.low == row.high for row in search.state.rows)
    if left and len(left) <= equations and len(left) < len(search.state.variables):
        search.substitute_all(lambda x: not search.state.variables[x].integer or search.is_carrier(x))
        if search.state.variables.keys().isdisjoint(left):
            return search.steps
    return steps


class _DefinitionSearch:
    def __init__(self, model: Model, relaxing: bool) -> None:
        # Without the bound of t, the same points are best only if t is the whole objective.
        self.state = Substitution(model, relaxing and len(model.objective or {}) == 1)
        self.steps: list[tuple[int, str]] = []
        self._products: dict[int, tuple[Terms, set[str]]] = {}
        self._tries: Counter[int] = Counter()
        self._room, self._meter = term_count(model) + _SPARE_TERMS, Meter()

    def is_carrier(self, name: str) -> bool:
        """Tell whether a variable stands in one row for the whole objective, or for a nonlinear part."""
        state, goal = self.state, self.state.objective.terms
        if ((name, 1),) not in goal or len(state.rows_of[name]) != 1:
            return False
        domain, (position,) = state.variables[name], state.rows_of[name]
        if len(goal) - (() in goal) == 1:
            return True
        nonlinear = self._nonlinear_names(position)
        return bool(nonlinear) and name not in nonlinear and not (domain.integer and is_bounded(domain))

    def _nonlinear_names(self, position: int) -> set[str]:
        """Return the variables of a row's products."""
        terms = self.state.row_at(position).terms
        if position not in self._products or self._products[position][0] is not terms:
            self._products[position] = terms, set(names_in(key for key in terms if not is_variable(key)))
        return self._products[position][1]

    def substitute_all(self, is_wanted: Callable[[str], bool]) -> None:
        """Substitute wanted variables until no row defines one."""
        state, count = self.state, -1
        while count < len(self.steps):
            count = len(self.steps)
            for name in [name for name in state.variables if is_wanted(name)]:
                for position in sorted(state.rows_of[name], key=lambda k: (state.size_of(k)[1], k)):
                    if self._substitutes(position, name):
                        break

    def _substitutes(self, position: int, name: str) -> bool:
        state = self.state
        others = state.rows_of[name] - {position}
        if (others and state.size_of(position)[0]) or self._tries[position] > _TRIES_A_ROW:
            return False
        self._tries[position] += 1
        if name in self._nonlinear_names(position):
            return False
        try:
            value = state.value_of(position, name)[0]
        except (CertificateError, LimitError):
            return False
        keys = (key for terms in (*map(state.sum_of, others), state.objective) for key in terms.keys_of[name])
        growth = sum(len(value) ** min(dict(key)[name], 64) for key in keys) - len(value)
        if growth > self._room:
            return False
        self._room -= growth
        state.define(position, name, self._meter)
        self.steps.append((position, name))
        state.relaxing = False
        return True
