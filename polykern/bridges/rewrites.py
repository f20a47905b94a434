"""What a compression changed, in the form in which a bridge writes it into a library's model."""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple

from polykern.bridges.doubles import LARGEST, is_double
from polykern.core.errors import InputError
from polykern.core.model import Model, Row, Terms, Variable, names_in
from polykern.core.numbers import Number, format_number, shorten
from polykern.core.rows import all_terms
from polykern.formats.writing import unranged

_ROW_REMEDY = 'give max_bits=53 or less, or keep="optimum" if it is a big M'
_OBJECTIVE_REMEDY = "give objective_bits=53 or less"
_BOUND_REMEDY = "max_bits does not shorten bounds, so give the variable tighter ones"


class Changes(NamedTuple):
    """A compressed model against its original. Each new number is an integer that a double holds."""

    #: Variables that the original lacks.
    carries: dict[str, Variable]
    #: The new lower and upper bound of each variable that has one; ``None`` for an end that stays.
    bounds: dict[str, tuple[Number | None, Number | None]]
    #: All constraints of the result, under distinct names. No new one is a range.
    rows: list[Row]
    #: The names of those that stay as the library holds them.
    kept: set[str]
    #: ``None`` if the objective stays.
    objective: Terms | None
    #: The variables that occur in no row and not in the objective, which a solver would leave out.
    unused: dict[str, Variable]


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


def _new_bounds(original: Model, result: Model) -> dict[str, tuple[Number | None, Number | None]]:
    bounds = {}
    for name, kind in result.variables.items():
        old = original.variables.get(name, Variable(None, None))
        what = f"a bound of {shorten(name)}"
        low, high = (None if end == old_end else end for end, old_end in zip(kind[:2], old[:2]))
        _require_doubles(kind[:2], False, what, _BOUND_REMEDY)
        _require_doubles((low, high), True, what, _BOUND_REMEDY)
        if name in original.variables and (low, high) != (None, None):
            bounds[name] = low, high
    return bounds


def _named_rows(original: Model, rows: list[Row]) -> tuple[list[Row], set[str]]:
    """Return the rows under distinct names, and the names of those that are the original's."""
    before = {row.name: row for row in original.rows}
    kept = {row.name for row in rows if row == before.get(row.name)}
    taken, named = set(kept), []
    for row in rows:
        is_new = row != before.get(row.name)
        numbers = [*row.terms.values(), row.low, row.high]
        _require_doubles(numbers, is_new, f"row {shorten(row.name)}", _ROW_REMEDY)
        if not is_new:
            named.append(row)
            continue
        for part in unranged(row):
            named.append(part._replace(name=unused_name(row.name, taken)))
            taken.add(named[-1].name)
    return named, kept


def changes_of(original: Model, result: Model, conditions: Container[str]) -> Changes:
    """Compare the two models, or refuse a number. Rows named in ``conditions`` are no constraints."""
    constraints = [row for row in result.rows if row.name not in conditions or not row.terms]
    rows, kept = _named_rows(original, constraints)
    objective = None if result.objective == original.objective else result.objective
    coefficients = (result.objective or {}).values()
    _require_doubles(coefficients, objective is not None, "the objective", _OBJECTIVE_REMEDY)
    used = {name for terms in all_terms(result) for name in names_in(terms)}
    return Changes(
        carries={name: kind for name, kind in result.variables.items() if name not in original.variables},
        bounds=_new_bounds(original, result),
        rows=rows,
        kept=kept,
        objective=objective,
        unused={name: kind for name, kind in result.variables.items() if name not in used},
    )
