"""Big Ms: how large a row's is, and cutting them to what a box needs."""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Mapping
from fractions import Fraction

from polykern.certificates.changes import RowChange
from polykern.certificates.posing import pose, shape_of
from polykern.certificates.second_look.changed_rows import look_at_row
from polykern.certificates.second_look.linear import Budget
from polykern.core.bulk import in_bulk
from polykern.core.errors import LimitError
from polykern.core.model import Model, Row, Variable, is_linear, is_smaller
from polykern.core.numbers import Number
from polykern.engine.pipeline import by_rules
from polykern.reasoning.solver_limits import is_wide

#: From this big M on, an integer variable's tolerance of 10^-6 moves another by half a unit.
HARMFUL_BIG_M = 2**19
#: A row with a larger big M says next to nothing to an LP, and spoils its arithmetic.
USEFUL_BIG_M = 2**24
_WORTH_CAPPING = 2**10


def big_m_of(row: Row, variables: Mapping[str, Variable]) -> Number:
    """Return the largest coefficient of an integer variable over the smallest of a wide or continuous one.

    That is how far such a variable can move when an integer variable is off by 1.
    """
    largest: Number = 0
    smallest = None
    for key, value in row.terms.items():
        size, kind = value if value > 0 else -value, variables[key[0][0]]
        if kind.integer and size > largest:
            largest = size
        if (smallest is None or size < smallest) and (not kind.integer or is_wide(kind)):
            smallest = size
    return 0 if smallest is None else largest if smallest == 1 else Fraction(largest, smallest)


def has_harmful_big_m(model: Model) -> bool:
    """Tell whether some row's big M can mislead a floating-point solver."""
    return any(big_m_of(row, model.variables) >= HARMFUL_BIG_M for row in model.rows)


@in_bulk()
def with_capped_rows(model: Model) -> Model:
    """Apply the exact rules to each linear row that has a big M. The points stay the same."""
    rows, box = [], model.variables
    shapes: dict[Hashable, tuple[list[Number], Number | None, Number | None] | None] = {}
    for row in model.rows:
        if big_m_of(row, box) > _WORTH_CAPPING and is_linear(row.terms):
            if (shape := shape_of(row, box)) not in shapes:
                new = _capped(row, box)
                shapes[shape] = new and ([new.terms.get(key, 0) for key in row.terms], new.low, new.high)
            if (numbers := shapes[shape]) is not None:
                values, low, high = numbers
                row = Row(row.name, {key: value for key, value in zip(row.terms, values) if value}, low, high)
        rows.append(row)
    return dataclasses.replace(model, rows=rows)


def _capped(row: Row, box: Mapping[str, Variable]) -> Row | None:
    """Return the row that the exact rules make of one, if it is smaller."""
    try:
        posed = pose(row, box)
        new = posed.row(row.name, by_rules(posed.question).answer)
    except LimitError:
        return None
    if not new.terms or not is_smaller(new, row):
        return None
    look_at_row(RowChange(row, new), box, box, walks=1, budget=Budget(work=0))
    return new
