"""Pyomo's concrete models, whose expressions are polynomials."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import chain
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core import expr as nodes
from pyomo.core.base.block import BlockData
from pyomo.core.expr import SumExpression
from pyomo.dae import ContinuousSet
from pyomo.network import Port

from polykern.bridges.bridge import Bridge, ModelChanges, as_value, limited_product, nearest_double
from polykern.core.doubles import long_decimal, meant
from polykern.core.errors import InputError, InputTypeError
from polykern.core.limits import require
from polykern.core.model import Row, Terms, collect, monomial, names_in
from polykern.core.numbers import Number, absolute, power, shorten, simplest, to_number, to_solver_bound
from polykern.core.rows import all_terms, clamped
from polykern.programs.solution import Solution


def _constant(value: Number) -> Terms:
    return {(): value} if value else {}


def _is_constant(terms: Terms) -> bool:
    return terms.keys() <= {()}


def _power(base: Terms, exponent: int) -> Terms:
    require("exponent", exponent, "an exponent")
    if len(base) == 1:
        ((key, value),) = base.items()
        return {monomial((name, n * exponent) for name, n in key): power(value, exponent)}
    result = _constant(1)
    for _ in range(exponent):
        result = limited_product(result, base)
    return result


def _evaluated(node: Any) -> Any:
    """Return the value that Pyomo gives a leaf, or a function of constants."""
    try:
        value = nodes.value(node, exception=False)
    except (ArithmeticError, ValueError) as error:
        raise InputError(f"{shorten(str(node), 80)} has no value: {error}") from None
    if value is None:
        raise InputError(f"{shorten(str(node), 80)} has no value")
    return value


class Expander:
    """Multiplies out expressions. Params and fixed variables count as their present values.

    ``name_of`` gives the name of a variable that is not fixed.
    """

    def __init__(self, name_of: Callable[[Any], str]) -> None:
        self._name_of = name_of
        self._named: dict[int, Terms] = {}
        #: What the rounded floats among the leaves were.
        self._meant: dict[Number, Number] = {}
        self._walker = nodes.StreamBasedExpressionVisitor(
            initializeWalker=self._enter,
            beforeChild=lambda _node, child, _place: self._enter(child),
            exitNode=self._combined,
        )

    def terms(self, expression: Any, what: str) -> Terms:
        """Return the terms of an expression; ``what`` names its owner in an error."""
        try:
            terms: Terms = self._walker.walk_expression(expression)
        except (InputError, TypeError) as error:
            raise type(error)(f"{what}: {error}") from None
        return terms

    def _enter(self, node: Any) -> tuple[bool, Terms | None]:
        """Tell whether the walk must go into a node, and if not, what the node is."""
        if node is None:
            raise InputError("an Expression has no value")
        if not hasattr(node, "is_expression_type"):
            return False, self._leaf(node)
        if not node.is_expression_type():
            if node.is_variable_type() and not node.fixed:
                return False, {((self._name_of(node), 1),): 1}
            return False, self._leaf(_evaluated(node))
        if id(node) in self._named:
            return False, self._named[id(node)]
        if isinstance(node, nodes.Expr_ifExpression) and nodes.is_fixed(node.arg(0)):
            branch = node.arg(1 if _evaluated(node.arg(0)) else 2)
            return False, Expander(self._name_of).terms(branch, "Expr_if")
        return True, None

    def _leaf(self, value: Any) -> Terms:
        number = to_number(value, "a coefficient")
        rounded = isinstance(value, float) and long_decimal(*absolute(number).as_integer_ratio())
        if rounded and (guess := meant(rounded)):
            self._meant |= {absolute(number): simplest(guess), -absolute(number): -simplest(guess)}
        return _constant(number)

    def _combined(self, node: Any, parts: list[Terms]) -> Terms:
        """Return a node's terms. Floats are restored before arithmetic hides them, as in ``1/p``."""
        terms = self._expanded(node, parts)
        if self._meant and not {abs(n) for n in terms.values()} <= {
            abs(n) for t in parts for n in t.values()
        }:
            return self._expanded(node, [{k: self._meant.get(n, n) for k, n in t.items()} for t in parts])
        return terms

    def _expanded(self, node: Any, parts: list[Terms]) -> Terms:
        if node.is_named_expression_type():
            self._named[id(node)] = parts[0]
            return parts[0]
        if isinstance(node, nodes.SumExpression):
            return collect(chain.from_iterable(part.items() for part in parts))
        if isinstance(node, nodes.NegationExpression):
            return limited_product(_constant(-1), parts[0])
        if isinstance(node, nodes.ProductExpression):
            return limited_product(*parts)
        if isinstance(node, nodes.DivisionExpression) and _is_constant(parts[1]):
            if not parts[1]:
                raise InputError(f"{shorten(str(node), 80)} divides by zero")
            return limited_product(parts[0], _constant(power(parts[1][()], -1)))
        if isinstance(node, nodes.PowExpression) and _is_constant(parts[1]):
            exponent = parts[1].get((), 0)
            if isinstance(exponent, int) and _is_constant(parts[0]):
                return _constant(power(parts[0].get((), 0), exponent))
            if isinstance(exponent, int) and exponent >= 0:
                return _power(parts[0], exponent)
        if node.is_fixed():
            return self._leaf(_evaluated(node))
        raise InputError(f"{shorten(str(node), 80)} is not a polynomial")


_READ = {pyo.Block, pyo.Var, pyo.Constraint, pyo.Objective, pyo.SOSConstraint}
#: These restrict nothing by themselves.
_PASSIVE = {pyo.BooleanVar, pyo.BuildAction, pyo.BuildCheck, pyo.Expression, pyo.ExternalFunction, pyo.Param}
_PASSIVE |= {pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, ContinuousSet, Port}


def _require_readable(block: Any) -> None:
    """Refuse a model without its data, and any active component whose meaning we would lose."""
    if not isinstance(block, BlockData):
        raise InputTypeError(
            f"of Pyomo we take a ConcreteModel or one of its blocks, not {type(block).__name__}"
        )
    if not block.parent_component().is_constructed():
        raise InputError("the model is abstract; give the result of its create_instance()")
    if not block.active:
        raise InputError(f"block {shorten(block.name)} is deactivated")
    for component in block.component_objects(active=True):
        if component.ctype is pyo.Suffix and component.local_name == "sosno" and len(component):
            raise InputError(f"the suffix {component.name} declares sets; use SOSConstraint for them")
        if component.ctype in _READ or component.ctype in _PASSIVE:
            continue
        if not component.is_indexed() or any(getattr(part, "active", True) for part in component.values()):
            raise InputError(
                f"{shorten(component.name)} is a {component.ctype.__name__}, which we cannot take; "
                "apply a Pyomo transformation that turns it into constraints"
            )


def _sum(terms: Terms, variables: dict[str, Any]) -> Any:
    return sum(math.prod((variables[name] ** n for name, n in key), start=c) for key, c in terms.items())


def _comparison(row: Row, variables: dict[str, Any]) -> Any:
    # Releases differ on Constraint.Infeasible, and all take a sum that is constant.
    body = _sum(row.terms, variables) if row.terms else SumExpression([0])
    return body == row.low if row.low == row.high else (row.low, body, row.high)


class PyomoBridge(Bridge):
    """The active part of a model or of a block. A fixed variable has one value, and occurs in no row."""

    def __init__(self, source: Any) -> None:
        _require_readable(source)
        super().__init__(source)
        self._variables: dict[str, Any] = {}
        self._names: dict[int, str] = {}
        self._expander = Expander(self._name_of)
        for variable in source.component_data_objects(pyo.Var, active=True):
            self._name_of(variable)
        self._constraints: dict[str, Any] = {}
        for constraint in source.component_data_objects(pyo.Constraint, active=True):
            self._read_constraint(constraint)
        for each in source.component_data_objects(pyo.SOSConstraint, active=True):
            members = [(self._name_of(member), pyo.value(weight)) for member, weight in each.get_items()]
            self.add_set(each.name, each.level, members)
        self._objectives = list(source.component_data_objects(pyo.Objective, active=True))
        if len(self._objectives) > 1:
            names = " and ".join(shorten(each.name) for each in self._objectives[:2])
            raise InputError(f"the objectives {names} are both active; deactivate all but one")
        for objective in self._objectives:
            self.model.objective = self._expander.terms(objective.expr, f"objective {objective.name}")
            self.model.maximize = not objective.is_minimizing()

    def _name_of(self, variable: Any) -> str:
        """Return a variable's name, and add the variable if it is new."""
        if id(variable) not in self._names:
            name = variable.name
            if variable.model() is not self.source.model():
                raise InputError(f"variable {shorten(name)} is not part of this model")
            self._read_variable(name, variable)
            self._names[id(variable)], self._variables[name] = name, variable
        return self._names[id(variable)]

    def _read_variable(self, name: str, variable: Any) -> None:
        what = f"variable {shorten(name)}"
        if variable.fixed:
            if variable.value is None:
                raise InputError(f"{what} is fixed, and has no value")
            value = to_number(variable.value, what)
            self.add_variable(name, value, value, variable.is_integer() and isinstance(value, int))
            return
        if not variable.is_integer() and not variable.is_continuous():
            raise InputError(
                f"{what} has the domain {shorten(str(variable.domain))}, "
                "which is not a range of integers or of reals"
            )
        try:
            low, high = variable.bounds
        except ValueError as error:
            raise InputError(f"{what}: {error}") from None
        bounds = to_solver_bound(low, what, -1), to_solver_bound(high, what, 1)
        self.add_variable(name, *bounds, variable.is_integer())

    def _side(self, side: Any, direction: int, what: str) -> Number | None:
        value = None if side is None else pyo.value(side, exception=False)
        if side is None or (isinstance(value, float) and to_solver_bound(value, what, direction) is None):
            return None
        return self._expander.terms(side, what).get((), 0)

    def _read_constraint(self, constraint: Any) -> None:
        what = f"constraint {shorten(constraint.name)}"
        try:
            low, body, high = constraint.to_bounded_expression()
            sides = self._side(low, -1, what), self._side(high, 1, what)
        except InputError:
            raise
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"{what}: {error}") from None
        name = self.add_constraint(constraint.name, self._expander.terms(body, what), *sides)
        self._constraints[name] = constraint

    def _assign(self, variables: dict[str, Any], values: Mapping[str, Number | None]) -> None:
        """Set or clear values. As with Pyomo's solvers, a variable that is not used keeps what it has."""
        used = {name for terms in all_terms(self.model) for name in names_in(terms)}
        for name, value in values.items():
            if not variables[name].fixed and (name in used or variables[name].value is None):
                variables[name].set_value(None if value is None else as_value(value), skip_validation=True)

    def _import(self, name: str, components: dict[str, Any], values: Mapping[str, Number]) -> None:
        """Fill a suffix if the model asks for it. What an earlier answer left there goes."""
        suffix = self.source.component(name)
        if isinstance(suffix, pyo.Suffix) and suffix.active and suffix.import_enabled():
            suffix.clear_all_values()
            for key, component in components.items():
                if key in values:
                    suffix[component] = nearest_double(values[key])

    def solve(self, options: Mapping[str, Any]) -> Solution:
        solution = super().solve(options)
        self._assign(self._variables, solution.point or dict.fromkeys(self._variables))
        self._import("dual", self._constraints, solution.duals or {})
        self._import("rc", self._variables, solution.reduced_costs or {})
        return solution

    def rebuilt(self, changes: ModelChanges) -> Any:
        if self.source.parent_block() is not None:
            raise InputError(f"compress takes a whole model, and {shorten(self.source.name)} is a block")
        copies: dict[Any, Any] = {}
        model = self.source.clone(copies)
        variables = {name: copies[id(variable)] for name, variable in self._variables.items()}
        for name, (low, high) in changes.bounds.items():
            if low is not None:
                variables[name].setlb(low)
            if high is not None:
                variables[name].setub(high)
        for name, (low, high, integer) in changes.carries.items():
            variables[name] = pyo.Var(domain=pyo.Integers if integer else pyo.Reals, bounds=(low, high))
            model.add_component(name, variables[name])
        # No solver will give these a value.
        self._assign(variables, {name: clamped(0, domain) for name, domain in changes.unused.items()})

        new = {row.name: _comparison(row, variables) for row in changes.rows if row.name not in changes.kept}
        for name, constraint in self._constraints.items():
            if name in new:
                copies[id(constraint)].set_value(new.pop(name))
            elif name not in changes.kept:
                copies[id(constraint)].deactivate()
        if new:
            further = pyo.Constraint(list(new), rule=new)
            model.add_component(unique_component_name(model, "digit_rows"), further)
        if changes.objective is not None:
            objective = copies[id(self._objectives[0])]
            original = pyo.Expression(expr=objective.expr)
            model.add_component(unique_component_name(model, "original_objective"), original)
            objective.set_value(_sum(changes.objective, variables))
            objective.parent_component().doc = f"compressed; {changes.remark}"
        self._freeze(model, copies)
        return model

    def _freeze(self, model: Any, copies: dict[Any, Any]) -> None:
        """Keep a clone from taking other values for the Params and fixed variables that went into it."""
        for param in self.source.component_objects(pyo.Param):
            if param.mutable:
                copy = copies[id(param)]
                copy._validate = _Unchanged(param.name, dict(param.extract_values()))
        fixed = {name: copies[id(each)] == each.value for name, each in self._variables.items() if each.fixed}
        if fixed:
            guards = pyo.Constraint(list(fixed), rule=fixed)
            model.add_component(unique_component_name(model, "fixed_when_compressed"), guards)


class _Unchanged:
    """The validation rule of a Param in a compressed clone. Pickled clones name this class."""

    def __init__(self, name: str, values: Mapping[Any, Any]) -> None:
        self.name, self.values = name, values

    def __call__(self, block: Any, value: Any, *index: Any) -> bool:
        key = index if len(index) > 1 else index[0] if index else None
        if value != self.values.get(key, value):
            raise InputError(
                f"this model was compressed for the old value of {self.name}; "
                "change it in the original, and compress again"
            )
        return True
