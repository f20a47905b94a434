"""OR-Tools' ``CpModel``: linear rows, products and clauses, with their enforcement literals.

Only the model's own methods are called, so this imports nothing of OR-Tools.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import reduce
from typing import Any

from polykern.bridges.bridge import Bridge, ModelChanges, limited_product
from polykern.core import model as _model
from polykern.core.conditions import as_indicator, hole_row
from polykern.core.errors import InputError, InputTypeError
from polykern.core.intervals import terms_range
from polykern.core.model import (
    Model,
    Monomial,
    Row,
    Terms,
    collect,
    is_linear,
    less_constant,
    monomial,
    primed,
)
from polykern.core.numbers import Number, shorten, to_number
from polykern.core.rows import row_times

#: What a domain holds for an infinite bound.
_LEAST, _MOST = -(2**63), 2**63 - 1
#: How many literals of each kind of clause must be true.
_CLAUSES = {"bool_or": (1, None), "at_most_one": (None, 1), "exactly_one": (1, 1)}
_REMEDY = "give max_bits=40 or less for a row, and objective_bits for the objective"


def _holes(domain: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Give the values on either side of each hole in a list of intervals."""
    return zip(domain[1:-1:2], domain[2::2])


def _in_domain(terms: Terms, domain: Sequence[int]) -> list[Row]:
    if not domain:
        return [Row("", {}, 1, None)]
    low, high = None if domain[0] == _LEAST else domain[0], None if domain[-1] == _MOST else domain[-1]
    rows = [] if low is None and high is None else [_model.make_row("", terms, low, high)]
    products = (
        limited_product(less_constant(terms, start), less_constant(terms, end))
        for start, end in _holes(domain)
    )
    return [*rows, *(_model.make_row("", product, 0, None) for product in products)]


def _literal(key: Monomial, value: int) -> Terms:
    return {key: 1} if value else {(): 1, key: -1}


def _shape(row: Row) -> Hashable:
    return frozenset(row.terms.items()), row.low, row.high


def _type_of(constraint: Any) -> str | None:
    tests = (name for name in dir(constraint) if name.startswith("has_"))
    return next((name.removeprefix("has_") for name in tests if getattr(constraint, name)()), None)


class OrtoolsBridge(Bridge):
    """A ``CpModel``. A variable without a name is ``x`` and its index, and a constraint ``c`` and its."""

    holds_doubles = False

    def __init__(self, source: Any) -> None:
        if "CpModel" not in (kind.__name__ for kind in type(source).__mro__):
            raise InputTypeError(
                f"of OR-Tools we take a CpModel, not {type(source).__name__}; export others as LP or MPS"
            )
        super().__init__(source)
        proto = source.Proto()
        if not hasattr(proto, "has_objective"):
            raise InputError("a CpModel needs OR-Tools 9.15 or later")
        if len(proto.assumptions):
            raise InputError("the model has assumptions, which we cannot take; add them as constraints")
        for index, variable in enumerate(proto.variables):
            self._read_variable(index, variable)
        #: The names of the rows of each constraint.
        self._rows: list[list[str]] = []
        for index, constraint in enumerate(proto.constraints):
            name = constraint.name or f"c{index}"
            self._rows.append([self.add_constraint(name, *row[1:]) for row in self._read(constraint, name)])
        self._read_objective(proto)

    def _read_variable(self, index: int, variable: Any) -> None:
        name, domain = variable.name or f"x{index}", list(variable.domain) or [1, 0]
        if name in self.model.variables:
            name = primed(f"{name}#{index}", self.model.variables)
        self.labels[index] = name
        self.add_variable(name, domain[0], domain[-1], True)
        if len(domain) > 2:
            self.add_condition(f"{name}:domain", (hole_row(name, name, *hole) for hole in _holes(domain)))

    def _key(self, index: int) -> Monomial:
        if index not in self.labels:
            raise InputError(f"the model uses a variable {index}, which is not one of its own")
        return ((self.labels[index], 1),)

    def _sum(self, expression: Any, constant: Any = 0) -> Terms:
        """A negative index stands for minus a variable."""
        pairs = (
            (self._key(max(index, ~index)), (-1 if index < 0 else 1) * to_number(value, "a coefficient"))
            for index, value in zip(expression.vars, expression.coeffs)
        )
        return collect([*pairs, ((), to_number(constant, "a constant"))])

    def _literal(self, index: int) -> Terms:
        return _literal(self._key(max(index, ~index)), index >= 0)

    def _count(self, literals: Iterable[int]) -> Terms:
        return collect(pair for index in literals for pair in self._literal(index).items())

    def _unenforced_rows(self, constraint: Any, name: str) -> list[Row]:
        constraint_type = "linear" if constraint.has_linear() else _type_of(constraint)
        body: Any = constraint_type and getattr(constraint, constraint_type)
        if constraint_type == "linear":
            return _in_domain(self._sum(body), list(body.domain))
        if constraint_type == "int_prod":
            product: Terms = {(): -1}
            for factor in body.exprs:
                product = limited_product(product, self._sum(factor, factor.offset))
            target = self._sum(body.target, body.target.offset)
            return [_model.make_row("", collect([*target.items(), *product.items()]), 0, 0)]
        if constraint_type == "bool_and":
            return [_model.make_row("", self._count(body.literals), len(body.literals), None)]
        if constraint_type in _CLAUSES:
            return [_model.make_row("", self._count(body.literals), *_CLAUSES[constraint_type])]
        if constraint_type is None:
            return []
        raise InputError(
            f"constraint {shorten(name)} is of the kind {constraint_type}, which we cannot take; "
            "we take linear rows, products, bool_or, bool_and, at_most_one and exactly_one"
        )

    def _read(self, constraint: Any, name: str) -> list[Row]:
        rows, literals = self._unenforced_rows(constraint, name), list(constraint.enforcement_literal)
        if not literals:
            return rows
        if constraint.has_bool_or():  # still a clause
            clause = [*constraint.bool_or.literals, *(~index for index in literals)]
            return [_model.make_row("", self._count(clause), 1, None)]
        binary = reduce(limited_product, map(self._literal, literals))
        return [part for row in rows for part in row_times(row, binary, self.model.variables)]

    def _read_objective(self, proto: Any) -> None:
        if proto.has_floating_point_objective():
            goal = proto.floating_point_objective
            self.model.objective, self.model.maximize = self._sum(goal, goal.offset), goal.maximize
        elif proto.has_objective():
            goal = proto.objective
            if len(goal.domain):
                raise InputError("the objective has a domain, which we cannot take; make that a constraint")
            scale = to_number(goal.scaling_factor, "the objective's scaling factor") or 1
            self.model.objective = limited_product(self._sum(goal, goal.offset), {(): scale})
            self.model.maximize = scale < 0

    def rebuilt(self, changes: ModelChanges) -> Any:
        writer = _Writer(self.source, self.model, changes)
        for constraint, names in zip(self.source.Proto().constraints, self._rows):
            if names and changes.kept.issuperset(names):
                writer.proto.constraints.add().copy_from(constraint)
                writer.written.update(names)
        try:
            writer.finish()
        except TypeError:  # its only complaint about a number past 64 bits
            raise InputError(f"after compression, a number is too large for a CpModel; {_REMEDY}") from None
        if fault := writer.result.validate():
            raise InputError(
                f"after compression, OR-Tools refuses the model ({shorten(fault, 100)}); {_REMEDY}"
            )
        self._products, self._spellings = writer.products, writer.spellings
        return writer.result

    def read_back(self, result: Any) -> Model:
        """Spell indicators as they were given, and put each product in place of the variable made for it."""
        model = super().read_back(result)
        keys = {name: key for key, name in self._products.items()}

        def expanded(terms: Terms) -> Terms:
            return collect(
                (monomial(pair for name, n in key for pair in keys.get(name, ((name, 1),)) * n), value)
                for key, value in terms.items()
            )

        rows = [
            given
            for row in model.rows
            for given in self._spellings.get(_shape(row)) or [row._replace(terms=expanded(row.terms))]
        ]
        variables = {name: domain for name, domain in model.variables.items() if name not in keys}
        rows = [row for row in rows if row.terms or not _model.between(0, row.low, row.high)]
        return dataclasses.replace(model, variables=variables, rows=rows)


class _Writer:
    """A copy of a model that gets new constraints. Its variables keep their indices: the old ones serve."""

    def __init__(self, source: Any, model: Model, changes: ModelChanges) -> None:
        self.result, self.changes, self.maximize = source.clone(), changes, model.maximize
        self.proto = self.result.Proto()
        self.proto.constraints.clear()
        self.box = {**model.variables}
        self.indices = {name: index for index, name in enumerate(model.variables)}
        #: The rows that are in the copy, and the variable that was made for each product.
        self.written: set[str] = set()
        self.products: dict[Monomial, str] = {}
        #: The rows that became enforced constraints, by the shape in which those are read.
        self.spellings: dict[Hashable, list[Row]] = {}

    def _add_variable(self, name: str, low: Number | None, high: Number | None) -> None:
        self.indices[name] = self.result.new_int_var(low, high, name).index
        self.box[name] = _model.Domain(low, high)

    def _tighten(self, name: str, low: Number | None, high: Number | None) -> None:
        domain = self.proto.variables[self.indices[name]].domain
        values = list(domain)
        low, high = values[0] if low is None else low, values[-1] if high is None else high
        self.box[name] = _model.Domain(low, high)
        if len(values) > 2:  # the holes stay as they are
            self._add_row(Row(f"{name}_bound", {((name, 1),): 1}, low, high))
        else:
            domain.clear()
            domain.extend([low, high])

    def _index(self, key: Monomial) -> int:
        if _model.is_variable(key):
            return self.indices[key[0][0]]
        if key not in self.products:
            factors = [name for name, exponent in key for _ in range(exponent)]
            name = self.products[key] = primed("*".join(factors), self.indices)
            self._add_variable(name, *terms_range({key: 1}, self.box))
            indices = (self.indices[each] for each in (name, *factors))
            target, *parts = map(self.result.get_int_var_from_proto_index, indices)
            self.result.add_multiplication_equality(target, parts)
        return self.indices[self.products[key]]

    def _add_row(self, row: Row) -> None:
        indicator = None if is_linear(row.terms) else as_indicator(row, self.box)
        name, terms, low, high = indicator.row if indicator else row
        indices = [self._index(key) for key in terms]
        constraint = self.proto.constraints.add()
        constraint.name = name
        constraint.linear.vars.extend(indices)
        constraint.linear.coeffs.extend(list(terms.values()))
        constraint.linear.domain.extend([_LEAST if low is None else low, _MOST if high is None else high])
        if indicator:
            binary = self.indices[indicator.variable]
            constraint.enforcement_literal.append(binary if indicator.value else ~binary)
            literal = _literal(((indicator.variable, 1),), indicator.value)
            for read in row_times(indicator.row, literal, self.box):
                self.spellings.setdefault(_shape(read), []).append(row)

    def finish(self) -> None:
        """Write the bounds, the carries, the rows that are not in the copy yet, and the objective."""
        for name, interval in self.changes.bounds.items():
            self._tighten(name, *interval)
        for name, domain in self.changes.carries.items():
            self._add_variable(name, *domain[:2])
        for row in self.changes.rows:
            if row.name not in self.written:
                self._add_row(row)
        if (terms := self.changes.objective) is not None:
            self.result.clear_objective()
            goal, sign = self.proto.objective, -1 if self.maximize else 1
            goal.vars.extend([self._index(key) for key in terms if key])
            goal.coeffs.extend([sign * value for key, value in terms.items() if key])
            goal.scaling_factor = sign
            self.proto.name = f"{self.proto.name} (compressed; {self.changes.remark})".strip()
