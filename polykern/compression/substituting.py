"""Substituting variables before a compression, saying when that would help, and lifting points back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from polykern.certificates import Certificate
from polykern.certificates.definitions import lifted, substitution_by
from polykern.certificates.entries import read_substitutions
from polykern.compression.outcome import RowReport
from polykern.core.model import Model, is_linear, names_in, objective_row
from polykern.core.numbers import Number, shorten
from polykern.reasoning.definitions import helpful_definitions

# Coefficients up to this size are not worth a word.
_SMALL = 15


def advice_on(model: Model, reports: Sequence[RowReport]) -> tuple[str, ...]:
    """Advise substituting, if a row that stayed large defines a variable of the objective."""
    goal = set(names_in(objective_row(model.objective or {}).terms))
    rows = [report for report in reports if not report.is_objective]
    large = {
        position
        for position, (row, report) in enumerate(zip(model.rows, rows))
        if report.largest > _SMALL and (len(goal) == 1 or not is_linear(row.terms))
        if not goal.isdisjoint(names_in(row.terms))
    }
    for position, name in helpful_definitions(model) if large else ():
        if position in large and name in goal:
            return (
                f"row {shorten(model.rows[position].name)} defines {shorten(name)} for the objective: "
                "--substitute (substitute=True) compresses it as one, which may give smaller numbers",
            )
    return ()


def lift(original: Model, certificate: Certificate, point: Mapping[str, Number]) -> dict[str, Number]:
    """Return a point of a compressed program as one of the original: with its variables, all of them."""
    if steps := read_substitutions(certificate._data, len(original.rows)):
        point = lifted(substitution_by(original, steps).definitions, point)
    return {name: point[name] for name in original.variables}
