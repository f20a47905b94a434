"""What a compression changed, in the form in which a bridge writes it into a library's model."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable
from typing import NamedTuple, TypeAlias

from polykern.bridges.doubles import LARGEST, is_double
from polykern.core.errors import InputError
from polykern.core.model import Model, Row, Terms, Variable, cleared, names_in, objective_row
from polykern.core.numbers import Number, format_number, shorten
from polykern.core.rows import all_terms
from polykern.formats.writing import unranged

_Ends: TypeAlias = tuple[Number | None, Number | None]
_ROW_REMEDY = 'give max_bits=53 or less, or keep="optimum" if it is a big M'
_OBJECTIVE_REMEDY = "give objective_bits=53 or less"
_BOUND_REMEDY = "max_bits does not shorten bounds, so give the variable tighter ones"


class Changes(NamedTuple):
    """A compressed model against its original. Each new number is an integer that a double holds."""

    #: Variables that the original lacks.
    carries: dict[str, Variable]
    #: The new lower and upper bound of each variable that has one; ``None`` for an end that stays.
    bounds: dict[str, _Ends]
    #: All constraints of the result, under distinct names. No new one is a range.
    rows: list[Row]
    #: The names of those that stay as the library holds them.
    kept: set[str]
    #: ``None`` if the objective stays.
    objective: Terms | None
    #: The variables that occur in no row and not in the objective, which a solver would leave out.
    unused: dict[str, Variable]
    #: How the objective's values changed.
    remark: str = ""


def unused_name(name: str, taken: Container[str]) -> str:
    """Return the name, with primes appended while it is taken."""
    while name in taken:
        name += "'"
    return name


def _require_doubles(numbers: Iterable[Number | None], is_new: bool, what: str, remedy: str) -> None:
    """Refuse a number past 2**53, unless it stays as it was and stands for a double."""
    for number in numbers:
        if number is not None and not -LARGEST <= number <= LARGEST and (is_new or not is_double(number)):
            raise InputError(
                f"after compression, {what} holds {shorten(format_number(number))}, "
                f"which the library's doubles cannot hold exactly; {remedy}"
            )


def _require_all_doubles(result: Model, changes: Changes) -> None:
    for name, kind in result.variables.items():
        what = f"a bound of {shorten(name)}"
        _require_doubles(kind[:2], name in changes.carries, what, _BOUND_REMEDY)
        _require_doubles(changes.bounds.get(name, ()), True, what, _BOUND_REMEDY)
    for name, terms, low, high in changes.rows:
        numbers = [*terms.values(), low, high]
        _require_doubles(numbers, name not in changes.kept, f"row {shorten(name)}", _ROW_REMEDY)
    coefficients = (changes.objective or result.objective or {}).values()
    _require_doubles(coefficients, changes.objective is not None, "the objective", _OBJECTIVE_REMEDY)


def _new_bounds(original: Model, result: Model) -> tuple[dict[str, _Ends], list[Row]]:
    """Return the bounds that changed. One that is a fraction, from snapping, is a whole one and a row."""
    bounds, rows = {}, []
    for name, old in original.variables.items():
        low, high = (None if end == old_end else end for end, old_end in zip(result.variables[name][:2], old))
        if (low, high) != (None, None):
            whole = bounds[name] = low and math.floor(low), high and math.ceil(high)
            if whole != (low, high):
                rows.append(Row(f"{name}_bound", {((name, 1),): 1}, low, high))
    return bounds, rows


def _named_rows(original: Model, rows: list[Row]) -> tuple[list[Row], set[str]]:
    """Return the rows under distinct names, and the names of those that are the original's."""
    before = {row.name: row for row in original.rows}
    kept = {row.name for row in rows if row == before.get(row.name)}
    taken, named = set(kept), []
    for row in rows:
        if row == before.get(row.name):
            named.append(row)
            continue
        for part in unranged(row):
            named.append(cleared(part)._replace(name=unused_name(row.name, taken)))
            taken.add(named[-1].name)
    return named, kept


def changes_of(original: Model, result: Model, conditions: Container[str], in_doubles: bool) -> Changes:
    """Compare the two models, or refuse a number. Rows named in ``conditions`` are no constraints."""
    constraints = [row for row in result.rows if row.name not in conditions or not row.terms]
    bounds, bound_rows = _new_bounds(original, result)
    rows, kept = _named_rows(original, constraints + bound_rows)
    is_kept = result.objective == original.objective
    used = {name for terms in all_terms(result) for name in names_in(terms)}
    changes = Changes(
        carries={name: kind for name, kind in result.variables.items() if name not in original.variables},
        bounds=bounds,
        rows=rows,
        kept=kept,
        objective=None if is_kept else cleared(objective_row(result.objective or {})).terms,
        unused={name: kind for name, kind in result.variables.items() if name not in used},
    )
    if in_doubles:
        _require_all_doubles(result, changes)
    return changes
