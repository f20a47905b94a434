"""dimod's models: binary and spin, general and constrained quadratic ones, and binary polynomials."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import dimod

from polykern.bridges.bridge import ModelChanges
from polykern.bridges.dicts import LabelledBridge, names_of
from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import BINARY, Domain, Terms, primed
from polykern.core.numbers import shorten, to_number, to_solver_bound
from polykern.core.rows import is_bounded
from polykern.formats.writing import relation

#: What dimod holds for a real variable without a bound.
_NO_BOUND = 1e30
_OF_ONE_VARTYPE = dimod.BinaryQuadraticModel | dimod.BinaryPolynomial
_SENSES = {"<=": "<=", "=": "==", ">=": ">="}


def _entries(expression: Any) -> Iterator[tuple[Any, ...]]:
    """Give the terms as dimod spells them: some labels, and then a bias."""
    if isinstance(expression, dimod.BinaryPolynomial):
        yield from ((*labels, bias) for labels, bias in expression.items())
        return
    yield from expression.iter_linear()
    yield from expression.iter_quadratic()
    yield (expression.offset,)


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


class DimodBridge(LabelledBridge):
    """A BQM, QM, CQM or ``BinaryPolynomial``."""

    def __init__(self, source: Any) -> None:
        constrained = isinstance(source, dimod.ConstrainedQuadraticModel)
        if not constrained and not isinstance(source, _OF_ONE_VARTYPE | dimod.QuadraticModel):
            raise InputTypeError(
                "of dimod we take a BinaryQuadraticModel, QuadraticModel, ConstrainedQuadraticModel or "
                f"BinaryPolynomial, not {type(source).__name__}"
            )
        super().__init__(source)
        self.holds_bounds, labels = constrained, source.variables
        self.labels = names_of(sorted(labels, key=repr) if isinstance(labels, set) else list(labels))
        for label, name in self.labels.items():
            self._read_variable(label, name)
        self.model.objective = self.terms_of(
            _entries(source.objective if constrained else source), "the objective"
        )
        self._constraints: dict[str, Hashable] = {}
        if constrained:
            for label, name in names_of(list(source.constraints)).items():
                self._read_constraint(label, name)

    def _vartype(self, label: Hashable) -> Any:
        source = self.source
        return source.vartype if isinstance(source, _OF_ONE_VARTYPE) else source.vartype(label)

    def _read_variable(self, label: Hashable, name: str) -> None:
        vartype = self._vartype(label)
        if vartype is dimod.BINARY:
            self.add_variable(name, 0, 1, True)
        elif vartype is dimod.SPIN:
            self.add_spin(name)
        else:
            least, most = self.source.lower_bound(label), self.source.upper_bound(label)
            low = None if least == -_NO_BOUND else to_number(least, f"the lower bound of {shorten(name)}")
            high = None if most == _NO_BOUND else to_number(most, f"the upper bound of {shorten(name)}")
            self.add_variable(name, low, high, vartype is dimod.INTEGER)

    def _read_constraint(self, label: Hashable, name: str) -> None:
        constraint, what = self.source.constraints[label], f"constraint {shorten(name)}"
        if constraint.lhs.is_soft():
            raise InputError(
                f"{what} is soft, which we cannot take; make it hard, or add its penalty to the objective"
            )
        sense = constraint.sense.value
        side = to_solver_bound(constraint.rhs, what, {"<=": 1, ">=": -1}.get(sense, 0))
        low, high = None if sense == "<=" else side, None if sense == ">=" else side
        self._constraints[
            self.add_constraint(name, self.terms_of(_entries(constraint.lhs), what), low, high)
        ] = label

    def rebuilt(self, changes: ModelChanges) -> Any:
        if isinstance(self.source, dimod.ConstrainedQuadraticModel):
            return self._constrained(changes)
        if changes.objective is None:
            return self.source.copy()
        if isinstance(self.source, dimod.BinaryPolynomial):
            biases = {(label,): 0 for label in self.labels}
            biases |= {entry[:-1]: entry[-1] for entry in self.entries_of(changes.objective)}
            return dimod.BinaryPolynomial(biases, self.source.vartype)
        if isinstance(self.source, dimod.BinaryQuadraticModel):
            model = dimod.BinaryQuadraticModel(dict.fromkeys(self.labels, 0), {}, 0, self.source.vartype)
        else:
            model = dimod.QuadraticModel()
            self._add_variables(model, changes)
        return self._with_biases(model, changes.objective)

    def as_qubo(self, names: Iterable[str], objective: Terms) -> Any:
        model = dimod.BinaryQuadraticModel(dict.fromkeys(self.labelled(names).values(), 0), {}, 0, "BINARY")
        return self._with_biases(model, objective)

    def _with_biases(self, model: Any, objective: Terms) -> Any:
        for *factors, bias in self.entries_of(objective):
            (model.add_linear if len(factors) == 1 else model.add_quadratic)(*factors, float(bias))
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

    def _constrained(self, changes: ModelChanges) -> Any:
        source, model, labels = self.source, dimod.ConstrainedQuadraticModel(), self.labelled(changes.bounds)
        self._add_variables(model, changes)
        if changes.objective is None:
            model.set_objective(_entries(source.objective))
        else:
            model.set_objective(self.entries_of(changes.objective))
        for row in changes.rows:
            label = self._constraints.get(row.name, row.name)
            if row.name in changes.kept:
                old = source.constraints[label]
                model.add_constraint_from_iterable(_entries(old.lhs), old.sense, old.rhs, label)
                model.constraints[label].lhs.mark_discrete(old.lhs.is_discrete())
            else:
                symbol, side = relation(row)
                model.add_constraint_from_iterable(self.entries_of(row.terms), _SENSES[symbol], side, label)
        # The bounds of a binary or spin variable cannot be set.
        for name, interval in changes.bounds.items():
            if self._vartype(labels[name]) in (dimod.BINARY, dimod.SPIN):
                for sense, end in zip((">=", "<="), interval):
                    if end is not None:
                        label = primed(f"{name}:bound", model.constraints)
                        model.add_constraint_from_iterable([(labels[name], 1)], sense, end, label)
        return model
