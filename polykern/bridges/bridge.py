"""What the bridges to modelling libraries share: reading a model, and writing a compression back."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Container, Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from polykern.core import model as _model
from polykern.core.conditions import exclusion_row
from polykern.core.errors import InputError
from polykern.core.intervals import Range
from polykern.core.limits import require
from polykern.core.model import Domain, Model, Row, Terms, cleared, names_in, objective_row, primed, product
from polykern.core.numbers import Floats, Number, absolute, format_number, shorten, to_number
from polykern.core.rows import all_terms
from polykern.formats.conditions import SET_SUFFIX, OrderedSet
from polykern.formats.declarations import Declarations
from polykern.formats.doubts import Doubts
from polykern.formats.writing import unranged
from polykern.programs.program import Program
from polykern.programs.snapping import all_numbers, from_floats
from polykern.programs.solution import Solution

#: Every integer up to this size is a double.
LARGEST = 2**53


def nearest_double(value: Number) -> float:
    """Round a number; one past all doubles becomes an infinity."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def is_double(value: Number) -> bool:
    """Tell whether a number is a double, or the shortest decimal of one.

    >>> is_double(10**30), is_double(10**30 + 1)
    (True, False)
    """
    double = nearest_double(value)
    return math.isfinite(double) and value in (to_number(repr(double)), Fraction(double))


def as_value(value: Number) -> int | float:
    """Return a variable's value for another library: an integer exactly, and a fraction rounded."""
    return int(value) if isinstance(value, int) else nearest_double(value)


_ROW_REMEDY = 'give max_bits=53 or less, or keep="optimum" if it is a big M'
_OBJECTIVE_REMEDY = "give objective_bits=53 or less"
_BOUND_REMEDY = "max_bits does not shorten bounds, so give the variable tighter ones"


class ModelChanges(NamedTuple):
    """A compressed model against its original. Each new number is an integer that a double holds."""

    #: Variables that the original lacks.
    carries: dict[str, Domain]
    #: The new lower and upper bound of each variable that has one; ``None`` for a bound that stays.
    bounds: dict[str, Range]
    #: All constraints of the result, under distinct names. No new one is a range.
    rows: list[Row]
    #: The names of those that stay as the library holds them.
    kept: set[str]
    #: ``None`` if the objective stays.
    objective: Terms | None
    #: The variables that occur in no row and not in the objective, which a solver would leave out.
    unused: dict[str, Domain]
    #: How the objective's values changed.
    remark: str = ""


def _require_doubles(numbers: Iterable[Number | None], is_new: bool, what: str, remedy: str) -> None:
    """Refuse a number past 2**53, unless it stays as it was and stands for a double."""
    for number in numbers:
        if number is not None and not -LARGEST <= number <= LARGEST and (is_new or not is_double(number)):
            raise InputError(
                f"after compression, {what} holds {shorten(format_number(number))}, "
                f"which the library's doubles cannot hold exactly; {remedy}"
            )


def in_doubles(objective: Terms) -> Terms | None:
    """Return integer terms that doubles hold, over a power of 10 if need be; ``None`` if there is none."""
    if all(-LARGEST <= value <= LARGEST for value in objective.values()):
        return objective
    largest = max(map(absolute, objective.values()))
    for unit in (10**k for k in range(1, 40) if largest < 10**k * LARGEST):
        # Each must be the shortest decimal of its double, as the model's own floats are.
        if all(to_number(repr(float(n / unit))) * unit == n for n in objective.values()):
            return {key: Fraction(value, unit) for key, value in objective.items()}
    return None


def _require_all_doubles(result: Model, changes: ModelChanges) -> None:
    for name, domain in result.variables.items():
        what = f"a bound of {shorten(name)}"
        _require_doubles(domain[:2], name in changes.carries, what, _BOUND_REMEDY)
        _require_doubles(changes.bounds.get(name, ()), True, what, _BOUND_REMEDY)
    for name, terms, low, high in changes.rows:
        numbers = [*terms.values(), low, high]
        _require_doubles(numbers, name not in changes.kept, f"row {shorten(name)}", _ROW_REMEDY)
    coefficients = (changes.objective or result.objective or {}).values()
    _require_doubles(coefficients, changes.objective is not None, "the objective", _OBJECTIVE_REMEDY)


def _new_bounds(original: Model, result: Model) -> tuple[dict[str, Range], list[Row]]:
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
            named.append(cleared(part)._replace(name=primed(row.name, taken)))
            taken.add(named[-1].name)
    return named, kept


def changes_of(
    original: Model, result: Model, conditions: Container[str], needs_doubles: bool
) -> ModelChanges:
    """Compare the two models, or refuse a number. Rows named in ``conditions`` are no constraints."""
    constraints = [row for row in result.rows if row.name not in conditions or not row.terms]
    bounds, bound_rows = _new_bounds(original, result)
    rows, kept = _named_rows(original, constraints + bound_rows)
    is_kept = result.objective == original.objective
    used = {name for terms in all_terms(result) for name in names_in(terms)}
    carries = {name: domain for name, domain in result.variables.items() if name not in original.variables}
    objective = None if is_kept else cleared(objective_row(result.objective or {})).terms
    unused = {name: domain for name, domain in result.variables.items() if name not in used}
    changes = ModelChanges(carries, bounds, rows, kept, objective, unused)
    if needs_doubles:
        _require_all_doubles(result, changes)
    return changes


def declared(
    name: str, low: Number | None, high: Number | None, integer: bool, semi: bool = False
) -> tuple[Domain, list[Row]]:
    """Return a variable as a file would declare it, with the rows for a hole or for an empty domain."""
    declarations = Declarations(Doubts())
    declarations.low[name], declarations.high[name] = low, high
    if integer:
        declarations.integers.add(name)
    if semi:
        declarations.semis.add(name)
    variables, rows = declarations.variables([name])
    return variables[name], rows


def limited_product(left: Terms, right: Terms) -> Terms:
    """Multiply two polynomials of a library's model, within the limit on terms."""
    require("terms", len(left) * len(right), "the number of terms in a product")
    return product(left, right)


class Bridge(ABC):
    """One model of another library. A subclass reads it when it is made, and leaves it as it is.

    Attributes
    ----------
    source
        The library's model.
    model
        The same, exactly. The rows of its constraints have distinct names.
    conditions
        By name, the rows of ``model`` that the library spells otherwise than as constraints.
    labels
        The name of each variable, if the library knows its variables by labels that need not be strings.
    """

    #: Whether the library's model has room for tighter bounds on every variable.
    holds_bounds = True
    #: Whether its numbers are doubles. If not, ``rebuilt`` itself refuses what it cannot hold.
    holds_doubles = True
    #: Whether its users read the objective's value from their solver, so that it should stay.
    keeps_values = True

    def __init__(self, source: Any) -> None:
        self.source, self.model = source, Model()
        self.conditions: dict[str, list[Row]] = {}
        self.labels: dict[Hashable, str] = {}
        self._row_names: set[str] = set()
        self._pairs = 0
        #: The floats that were read.
        self.floats: Floats = {}

    @abstractmethod
    def rebuilt(self, changes: ModelChanges) -> Any:
        """Return a new model of the library: the source with these changes, and with its conditions."""

    def read_back(self, result: Any) -> Model:
        """Return what a model from ``rebuilt`` says."""
        return type(self)(result).model

    def program(self) -> Program:
        """Return the model as a program, whose floats mean what they were before rounding."""
        program = Program._from_model(self.model, rounded=from_floats(all_numbers(self.model), self.floats))
        program._keeps_values = self.keeps_values
        return program

    def solve(self, options: Mapping[str, Any]) -> Solution:
        """Solve the model. A subclass also puts the answer where the library's own solvers put theirs."""
        return self.program().solve(**options)

    def _row_name(self, wanted: str) -> str:
        name = primed(wanted, self._row_names)
        self._row_names.add(name)
        return name

    def add_variable(self, name: str, low: Number | None, high: Number | None, integer: bool) -> None:
        """Add a variable; one without a value between its bounds makes the model infeasible."""
        if name in self.model.variables:
            raise InputError(f"two variables are named {shorten(name)}; give each a name of its own")
        self.model.variables[name], rows = declared(name, low, high, integer)
        for row in rows:
            self.add_condition(row.name, [row])

    def add_constraint(self, name: str, terms: Terms, low: Number | None, high: Number | None) -> str:
        """Add ``low <= terms <= high``, and return the name that its row got."""
        self.model.rows.append(_model.make_row(self._row_name(name), terms, low, high))
        return self.model.rows[-1].name

    def add_condition(self, name: str, rows: Iterable[Row]) -> None:
        """Add the rows that stand for something other than a constraint."""
        name = self._row_name(name)
        self.conditions[name] = [row._replace(name=name) for row in rows]
        self.model.rows += self.conditions[name]

    def add_set(self, name: str, width: int, members: Iterable[tuple[str, Any]]) -> None:
        """Add a special ordered set of ``(variable, weight)`` pairs, of which ``width`` may be non-zero."""
        what = f"set {shorten(name)}"
        weights: dict[str, Number] = {}
        for member, weight in members:
            if member in weights:
                raise InputError(f"{what} lists {shorten(member)} twice")
            weights[member] = to_number(weight, f"a weight of {what}")
        ordered = OrderedSet(name, width, sorted(weights, key=weights.__getitem__))
        if 1 < width < len(weights):
            for one, other in pairwise(ordered.members):
                if weights[one] == weights[other]:
                    raise InputError(
                        f"{what} has no order: {shorten(one)} and {shorten(other)} have the same weight"
                    )
        self._pairs += ordered.size()
        require("terms", self._pairs, f"a row for each pair in sets such as {shorten(name)}")
        self.add_condition(name + SET_SUFFIX, (exclusion_row(name, *pair) for pair in ordered.pairs()))
