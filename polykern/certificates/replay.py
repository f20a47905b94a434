"""Replaying a certificate: applying its substitutions, bounds and proofs to the original program.

Two claims keep less than all: a cutoff from a feasible point, and a rounded objective with a loss.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import Any, TypeAlias

from polykern.certificates.bounds import BoundRules, bounds_meter, upper_bound
from polykern.certificates.certificate import (
    Contents,
    Digits,
    Entry,
    Fit,
    read_contents,
    read_substitutions,
    supporting_rows,
)
from polykern.certificates.changes import BoundChange, ReplayRecord, Rounding, RowChange, Substituted
from polykern.certificates.definitions import substitution_by
from polykern.certificates.digits import split_row
from polykern.certificates.fields import CheckerLimitError, demand
from polykern.certificates.proofs import Checker
from polykern.certificates.row_subproblems import SubproblemBuilder, demand_no_circle
from polykern.certificates.subproblem import Subproblem
from polykern.core.errors import CertificateError, LimitError
from polykern.core.intervals import is_empty, without_binary_powers
from polykern.core.model import (
    Domain,
    Model,
    Row,
    Terms,
    between,
    difference,
    evaluate,
    first_failure,
    make_row,
    names_in,
    objective_row,
    row_bits,
)
from polykern.core.numbers import Number, common_denominator, shorten, simplest
from polykern.core.rows import is_integral
from polykern.core.runtime import in_bulk


def cutoff_row(model: Model, point: Mapping[str, Number]) -> Row:
    """Return the row that says that the objective is at least as good as at a point."""
    objective = model.objective or {}
    value = evaluate(objective, point)
    return make_row("cutoff", objective, *((value, None) if model.maximize else (None, value)))


def proved_loss(model: Model, fit: Fit, box: Mapping[str, Domain]) -> Number:
    """Return the most by which the objective can find a point worse that the fitted one finds no worse.

    That is the spread of the rounding error over the feasible points of the box.
    """
    # In this unit the error has the objective's denominators, and mostly none.
    unit, meter = fit["scale"].denominator, bounds_meter(model)
    goal = {key: unit * value for key, value in (model.objective or {}).items()}
    error = without_binary_powers(difference(goal, dict(fit["terms"]), fit["scale"].numerator), box)
    above, below = (
        upper_bound(
            terms, [each._replace(factor=unit * each.factor) for each in multiples], model.rows, box, meter
        )
        for terms, multiples in ((error, fit["above"]), ({key: -n for key, n in error.items()}, fit["below"]))
    )
    if above is None or below is None:
        raise CertificateError("its rounding error has no bound")
    spread = Fraction(max(0, above + below), unit)
    # Two values differ by a whole number of steps. A loss of 0 would also promise that every tie stays.
    step = _step(model.objective or {}, box)
    return simplest(spread // step * step if step and spread >= step else spread)


def _step(terms: Terms, box: Mapping[str, Domain]) -> Number:
    """Return a number that divides the difference of any two values; 0 if we know none."""
    if not is_integral(terms, box):
        return 0
    values = [value for key, value in terms.items() if key]
    return Fraction(math.gcd(*(value.numerator for value in values)), common_denominator(values))


_UNDECLARED = "it names a variable that the original lacks"
#: The outcomes of checked proofs, by subproblem and by the position of the proof.
Equivalents: TypeAlias = dict[tuple[Subproblem, int], Subproblem]


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Name the subject in any refusal."""
    try:
        yield
    except LimitError as error:
        raise CheckerLimitError(f"{subject}: {error}") from None
    except CertificateError as error:
        raise CertificateError(f"{subject}: {error}") from None


def replay(original: Model, data: Mapping[str, Any], equivalents: Equivalents | None = None) -> Model:
    """Return the program that the certificate proves; ``equivalents`` need no second check."""
    return changes_by(original, data, equivalents).proved


@in_bulk()
def changes_by(
    original: Model, data: Mapping[str, Any], equivalents: Equivalents | None = None
) -> ReplayRecord:
    """Replay a certificate, and return the program that it proves with a record of each change."""
    source, substituted = original, None
    if steps := read_substitutions(data, len(original.rows)):
        with about("a substitution"):
            state = substitution_by(original, steps)
        values = [(position, name, each.terms) for (position, name), each in zip(steps, state.definitions)]
        source, substituted = state.model(), Substituted(original, values, state.rows)
    contents = read_contents(data, len(source.rows))
    changes = _Replay(source, contents, {} if equivalents is None else equivalents).run()
    changes.substituted = substituted
    return changes


class _Replay:
    """One replay: first the point and the bounds, then each row in its turn, then the objective."""

    def __init__(self, original: Model, contents: Contents, equivalents: Equivalents) -> None:
        self.original, self.contents, self.equivalents = original, contents, equivalents
        self.entries = {entry["row"]: entry for entry in contents["rows"]}
        self.inferred = dict(original.variables)
        self.builder = SubproblemBuilder(original)
        self.changes = ReplayRecord(original, Model({}, [], original.objective, original.maximize))

    def run(self) -> ReplayRecord:
        result = self.changes.proved
        demand_no_circle(self.original, self.entries)
        self._infer_bounds()
        result.variables.update(self.inferred)
        for position, row in enumerate(self.original.rows):
            if position in self.entries:
                with about(f"row {shorten(row.name)}"):
                    result.rows += self._new_rows(row, self.entries[position])
            else:
                result.rows.append(row)
        with about("the objective"):
            self._change_objective()
        return self.changes

    def _cutoff(self, values: Mapping[str, Number]) -> Row:
        """Check the certificate's point, and return the row that every optimal point then meets."""
        with about("the certificate's point"):
            demand(values.keys() <= self.inferred.keys(), _UNDECLARED)
            point = {name: values.get(name, 0) for name in self.original.variables}
            failure = first_failure(self.original, point)
            demand(failure is None, f"it does not meet {failure}")
            self.changes.point = point
            return cutoff_row(self.original, point)

    def _infer_bounds(self) -> None:
        rows, box, meter = self.original.rows, self.inferred, bounds_meter(self.original)
        if "point" in self.contents:
            rows = [*rows, self._cutoff(self.contents["point"])]
        rules = BoundRules(self.original, rows, only_optimal="point" in self.contents)
        for step in self.contents["bounds"]:
            names, several = step["variables"], "a network" if "arcs" in step else "a sum of rows"
            with about(f"row {shorten(rows[step['row']].name)}" if "row" in step else several):
                found = rules.implied_by(step, box, meter)
                for name in names:
                    demand(name in found, f"it does not bound {shorten(name)}")
                    low, high, _ = box[name] = found[name]
                    demand(not is_empty(low, high), f"it leaves {shorten(name)} no value")
            sources: list[tuple[Row, Number | None]] = [(rows[step["row"]], None)] if "row" in step else []
            sources += [(rows[position], factor) for position, factor, _ in step.get("multiples", [])]
            bounds = {name: box[name] for name in names}
            self.changes.bounds.append(BoundChange(sources, bounds, step.get("arcs", ())))

    def _new_rows(self, row: Row, entry: Entry) -> list[Row]:
        """Return the rows that take the place of one, and declare their carries."""
        change = self._rewritten(row, entry)
        if "digits" in entry:
            digits = _split(change.new, entry["digits"], self.changes.proved.variables)
            change = change._replace(digits=digits)
        self.changes.rows.append(change)
        new = change.new
        if "digits" in entry:
            return list(change.digits)
        if new.terms:
            return [new]
        return [] if between(0, new.low, new.high) else [Row(new.name, {}, 1, None)]

    def _change_objective(self) -> None:
        entry, fit = self.contents.get("objective"), self.contents.get("fit")
        old = objective_row(self.original.objective or {})
        if entry is not None:
            change = self._rewritten(old, entry)
        elif fit is not None:
            terms: Terms = dict(fit["terms"])
            demand(set(names_in(terms)) <= self.inferred.keys(), _UNDECLARED)
            loss = proved_loss(self.original, fit, self.inferred)
            demand(loss <= fit["loss"], "its loss may be larger than the certificate claims")
            used = dict.fromkeys(multiple.row for multiple in (*fit["above"], *fit["below"]))
            change = RowChange(old, objective_row(terms), [self.original.rows[position] for position in used])
            above, below = (
                [(self.original.rows[position], factor, name) for position, factor, name in multiples]
                for multiples in (fit["above"], fit["below"])
            )
            self.changes.loss, self.changes.rounding = fit["loss"], Rounding(fit["scale"], above, below)
        else:
            return
        demand(self.original.objective is not None, "the original has none")
        self.changes.objective, self.changes.proved.objective = change, change.new.terms

    def _rewritten(self, row: Row, entry: Entry) -> RowChange:
        """Build a row's subproblem as its entry says, run its proof, and return the equivalent row."""
        if "proof" not in entry:
            return RowChange(row, row)
        box = self.inferred if entry["inferred"] else self.original.variables
        built = self.builder.built(row, entry, box)
        subproblem, place = built.subproblem, entry["proof"]
        if (subproblem, place) not in self.equivalents:
            proof = self.contents["proofs"][place]
            self.equivalents[subproblem, place] = Checker(subproblem).run(subproblem, proof)
        given = [self.original.rows[position] for position in supporting_rows(entry)]
        return RowChange(row, built.row(row.name, self.equivalents[subproblem, place]), given)


def _split(row: Row, digits: Digits, variables: dict[str, Domain]) -> list[Row]:
    demand(digits["bits"] <= row_bits(row) + 1, "bits in the certificate is out of range")
    rows, carries = split_row(row, variables, digits["bits"], digits["prefix"], digits["binary"])
    demand(not any(name in variables for name in carries), "a carry has the name of another variable")
    variables.update(carries)
    return rows
