"""Big Ms: how large a row's is, and cutting them to what a box needs."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from fractions import Fraction

from polykern.certificates.changes import RowChange
from polykern.certificates.posing import pose
from polykern.certificates.second_look.rows import look_at_row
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
        size, kind = max(value, -value), variables[key[0][0]]
        if kind.integer:
            largest = max(largest, size)
        if (smallest is None or size < smallest) and (not kind.integer or is_wide(kind)):
            smallest = size
    return 0 if smallest is None else Fraction(largest, smallest)


def with_capped_rows(model: Model) -> Model:
    """Apply the exact rules to each linear row that has a big M. The points stay the same."""
    rows = []
    for row in model.rows:
        new = row
        if is_linear(row.terms) and big_m_of(row, model.variables) > _WORTH_CAPPING:
            try:
                posed = pose(row, model.variables)
                new = posed.row(row.name, by_rules(posed.question).answer)
            except LimitError:
                pass
        if new is not row and new.terms and is_smaller(new, row):
            look_at_row(RowChange(row, new), model.variables, model.variables, walks=1)
            row = new
        rows.append(row)
    return dataclasses.replace(model, rows=rows)
