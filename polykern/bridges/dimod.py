"""dimod's quadratic models: binary and spin, general, and constrained."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from typing import Any

import dimod

from polykern.bridges.bridge import Bridge, ModelChanges
from polykern.core.conditions import hole_row
from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import BINARY, Domain, Terms, collect, monomial, primed
from polykern.core.numbers import shorten, to_number, to_solver_bound
from polykern.core.rows import is_bounded
from polykern.formats.writing import relation

#: What dimod holds for a real variable without a bound.
_NO_BOUND = 1e30
_SENSES = {"<=": "<=", "=": "==", ">=": ">="}


def _without_numpy(label: Any) -> Any:
    """Put Python's numbers and strings in place of NumPy's, which dimod takes for the same labels."""
    if isinstance(label, tuple):
        return tuple(map(_without_numpy, label))
    return label.item() if type(label).__module__ == "numpy" else label


def _text(label: Hashable) -> str:
    return str(_without_numpy(label)) or "''"


def _names(labels: list[Hashable]) -> dict[Hashable, str]:
    """Return a name for each label: a string is its own, and any other is written out."""
    taken = {label for label in labels if isinstance(label, str)}
    names = {}
    for label in labels:
        is_name = isinstance(label, str) and label != ""
        names[label] = str(label) if is_name else primed(_text(label), taken)
        taken.add(names[label])
    return names


def _entries(expression: Any) -> Iterator[tuple[Any, ...]]:
    """Give the terms as dimod spells them: some labels, and then a bias."""
    yield from expression.iter_linear()
    yield from expression.iter_quadratic()
    yield (expression.offset,)


def _written(terms: Terms, labels: dict[str, Hashable]) -> Iterator[tuple[Any, ...]]:
    """Give new terms as dimod spells them."""
    for key, value in terms.items():
        yield (*(labels[name] for name, exponent in key for _ in range(exponent)), value)


def _add_carry(model: Any, name: str, domain: Domain) -> None:
    if domain == BINARY:
        model.add_variable(dimod.BINARY, name)
    elif not domain.integer:
        low = -_NO_BOUND if domain.low is None else domain.low
        high = _NO_BOUND if domain.high is None else domain.high
        model.add_variable(dimod.REAL, name, lower_bound=low, upper_bound=high)
    elif is_bounded(domain):
        model.add_variable(dimod.INTEGER, name, lower_bound=domain.low, upper_bound=domain.high)
    else:
        raise InputError(
            f"max_bits needs the integer {name} without a bound, which dimod cannot hold; "
            "give bounds to the real variables of its row"
        )


class DimodBridge(Bridge):
    """A BQM, QM or CQM. A spin is an integer from -1 to 1 that is not 0, so its biases are ours."""

    def __init__(self, source: Any) -> None:
        constrained = isinstance(source, dimod.ConstrainedQuadraticModel)
        if not constrained and not isinstance(source, dimod.BinaryQuadraticModel | dimod.QuadraticModel):
            raise InputTypeError(
                "of dimod we take a BinaryQuadraticModel, QuadraticModel or ConstrainedQuadraticModel, "
                f"not {type(source).__name__}"
            )
        super().__init__(source)
        self.holds_bounds, self.keeps_values = constrained, False
        self.labels = _names(list(source.variables))
        for label, name in self.labels.items():
            self._read_variable(label, name)
        self.model.objective = self._terms(source.objective if constrained else source, "the objective")
        self._constraints: dict[str, Hashable] = {}
        if constrained:
            for label, name in _names(list(source.constraints)).items():
                self._read_constraint(label, name)

    def _vartype(self, label: Hashable) -> Any:
        source = self.source
        return source.vartype if isinstance(source, dimod.BinaryQuadraticModel) else source.vartype(label)

    def _read_variable(self, label: Hashable, name: str) -> None:
        vartype = self._vartype(label)
        if vartype is dimod.BINARY:
            self.add_variable(name, 0, 1, True)
        elif vartype is dimod.SPIN:
            self.add_variable(name, -1, 1, True)
            self.add_condition(f"{name}:spin", [hole_row(name, name, -1, 1)])
        else:
            least, most = self.source.lower_bound(label), self.source.upper_bound(label)
            low = None if least == -_NO_BOUND else to_number(least, f"the lower bound of {shorten(name)}")
            high = None if most == _NO_BOUND else to_number(most, f"the upper bound of {shorten(name)}")
            self.add_variable(name, low, high, vartype is dimod.INTEGER)

    def _terms(self, expression: Any, what: str) -> Terms:
        return collect(
            (monomial((self.labels[label], 1) for label in labels), to_number(bias, what))
            for *labels, bias in _entries(expression)
        )

    def _read_constraint(self, label: Hashable, name: str) -> None:
        constraint, what = self.source.constraints[label], f"constraint {shorten(name)}"
        if constraint.lhs.is_soft():
            raise InputError(
                f"{what} is soft, which we cannot take; make it hard, or add its penalty to the objective"
            )
        sense = constraint.sense.value
        side = to_solver_bound(constraint.rhs, what, {"<=": 1, ">=": -1}.get(sense, 0))
        low, high = None if sense == "<=" else side, None if sense == ">=" else side
        self._constraints[self.add_constraint(name, self._terms(constraint.lhs, what), low, high)] = label

    def rebuilt(self, changes: ModelChanges) -> Any:
        labels = {name: label for label, name in self.labels.items()}
        labels |= {name: name for name in changes.carries}
        if isinstance(self.source, dimod.ConstrainedQuadraticModel):
            return self._constrained(changes, labels)
        if changes.objective is None:
            return self.source.copy()
        if isinstance(self.source, dimod.BinaryQuadraticModel):
            model = dimod.BinaryQuadraticModel(dict.fromkeys(self.labels, 0), {}, 0, self.source.vartype)
        else:
            model = dimod.QuadraticModel()
            self._add_variables(model, changes)
        for *factors, bias in _written(changes.objective, labels):
            (model.add_linear if len(factors) == 1 else model.add_quadratic)(*factors, bias)
        return model

    def _add_variables(self, model: Any, changes: ModelChanges) -> None:
        for label, name in self.labels.items():
            vartype = self._vartype(label)
            if vartype in (dimod.BINARY, dimod.SPIN):
                model.add_variable(vartype, label)
            else:
                low, high = changes.bounds.get(name, (None, None))
                low = self.source.lower_bound(label) if low is None else low
                high = self.source.upper_bound(label) if high is None else high
                model.add_variable(vartype, label, lower_bound=low, upper_bound=high)
        for name, domain in changes.carries.items():
            _add_carry(model, name, domain)

    def _constrained(self, changes: ModelChanges, labels: dict[str, Hashable]) -> Any:
        source, model = self.source, dimod.ConstrainedQuadraticModel()
        self._add_variables(model, changes)
        if changes.objective is None:
            model.set_objective(_entries(source.objective))
        else:
            model.set_objective(_written(changes.objective, labels))
        for row in changes.rows:
            label = self._constraints.get(row.name, row.name)
            if row.name in changes.kept:
                old = source.constraints[label]
                model.add_constraint_from_iterable(_entries(old.lhs), old.sense, old.rhs, label)
                model.constraints[label].lhs.mark_discrete(old.lhs.is_discrete())
            else:
                symbol, side = relation(row)
                model.add_constraint_from_iterable(_written(row.terms, labels), _SENSES[symbol], side, label)
        # The bounds of a binary or spin variable cannot be set.
        for name, interval in changes.bounds.items():
            if self._vartype(labels[name]) in (dimod.BINARY, dimod.SPIN):
                for sense, end in zip((">=", "<="), interval):
                    if end is not None:
                        label = primed(f"{name}:bound", model.constraints)
                        model.add_constraint_from_iterable([(labels[name], 1)], sense, end, label)
        return model
