"""What the bridges to modelling libraries share: a model that is read piece by piece, and the way back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any

from polykern.bridges.rewrites import Changes, unused_name
from polykern.core import model as _model
from polykern.core.conditions import exclusion_row
from polykern.core.errors import InputError
from polykern.core.limits import require
from polykern.core.model import Model, Row, Terms, Variable
from polykern.core.numbers import Floats, Number, shorten, to_number
from polykern.formats.declarations import Declarations
from polykern.formats.doubts import Doubts
from polykern.formats.ordered_sets import SET_SUFFIX, OrderedSet
from polykern.programs.compression import Compression
from polykern.programs.program import Program
from polykern.programs.readings import from_floats
from polykern.programs.snapping import all_numbers
from polykern.programs.solution import Solution


def declared(
    name: str, low: Number | None, high: Number | None, integer: bool, semi: bool = False
) -> tuple[Variable, list[Row]]:
    """Return a variable as a file would declare it, with the rows for a gap or for an empty range."""
    declarations = Declarations(Doubts())
    declarations.low[name], declarations.high[name] = low, high
    if integer:
        declarations.integers.add(name)
    if semi:
        declarations.semis.add(name)
    variables, rows = declarations.variables([name])
    return variables[name], rows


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
    def rebuilt(self, changes: Changes) -> Any:
        """Return a new model of the library: the source with these changes, and with its conditions."""

    def read_back(self, result: Any) -> Model:
        """Return what a model from ``rebuilt`` says."""
        return type(self)(result).model

    def program(self) -> Program:
        """Return the model as a program, whose floats mean what they were before rounding."""
        program = Program._from_model(self.model, rounded=from_floats(all_numbers(self.model), self.floats))
        program._keeps_values = self.keeps_values
        return program

    def compress(self, options: Mapping[str, Any]) -> Compression[Program]:
        """Compress the model, as a program."""
        return self.program().compress(**options)

    def solve(self, options: Mapping[str, Any]) -> Solution:
        """Solve the model. A subclass also puts the answer where the library's own solvers put theirs."""
        return self.program().solve(**options)

    def _row_name(self, wanted: str) -> str:
        name = unused_name(wanted, self._row_names)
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
        self.model.rows.append(_model.row(self._row_name(name), terms, low, high))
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
