"""PuLP's ``LpProblem``, in releases 2 to 4."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

import pulp

from polykern.bridges.bridge import Bridge, ModelChanges, as_value, nearest_double
from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import Terms, collect, less_constant
from polykern.core.numbers import shorten, to_number, to_solver_bound
from polykern.formats.writing import relation
from polykern.programs.solution import Solution

#: From release 4 on, a problem owns its variables and sets.
_RELEASE_4 = hasattr(pulp.LpProblem, "add_sos_group")
#: Release 4 holds no status, but its prereleases do.
_HOLDS_STATUS = hasattr(pulp.LpProblem, "assignStatus")
_SENSES = {"<=": pulp.LpConstraintLE, "=": pulp.LpConstraintEQ, ">=": pulp.LpConstraintGE}


class _Set(NamedTuple):
    width: int
    key: Any
    #: ``(variable, weight)`` pairs.
    members: list[tuple[Any, Any]]


@contextmanager
def _before_release_4() -> Iterator[None]:
    """Silence the warning of release 3.3 on calls that the earlier ones need."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        yield


def _constraints(problem: Any) -> list[tuple[Any, Any]]:
    if _RELEASE_4:
        return [(constraint.name, constraint) for constraint in problem.constraints()]
    with _before_release_4():
        return list(problem.constraints.items())


def _sets(problem: Any) -> list[_Set]:
    if _RELEASE_4:
        variables = {variable.id: variable for variable in problem.variables()}
        return [
            _Set(width, key, [(variables[number], weight) for number, weight in members])
            for width, key, members in problem.toRustModel().sos_export()
        ]
    return [
        _Set(width, key, list(members.items()))
        for width, sets in ((1, problem.sos1), (2, problem.sos2))
        for key, members in sets.items()
    ]


def _add_set(problem: Any, width: int, key: Any, members: dict[Any, Any]) -> None:
    if _RELEASE_4:
        kinds = pulp._rustcore.SosKind
        problem.add_sos_group(kinds.Sos1 if width == 1 else kinds.Sos2, key, members)
    else:
        (problem.sos1 if width == 1 else problem.sos2)[key] = members


def _new_variable(problem: Any, name: str, low: Any, high: Any, category: str) -> Any:
    if _RELEASE_4:
        variable = problem.add_variable(name, cat=category)
    else:
        with _before_release_4():
            variable = pulp.LpVariable(name, cat=category)
            problem.addVariable(variable)
    variable.lowBound, variable.upBound = low, high
    return variable


def _expression(pairs: Iterable[tuple[Any, Any]], constant: Any = 0) -> Any:
    if _RELEASE_4:
        return pulp.LpAffineExpression.from_list(list(pairs), constant)
    return pulp.LpAffineExpression(list(pairs), constant)


def _add_constraint(problem: Any, name: str, expression: Any, sense: int) -> None:
    """Compare an expression with 0."""
    if _RELEASE_4:
        expression.sense = sense
        problem.addConstraint(expression)
    else:
        problem.addConstraint(pulp.LpConstraint(expression, sense), name)


def _name_constraints(problem: Any, names: Iterable[str]) -> None:
    """In release 4, a name that starts with an underscore, as PuLP's own do, can only be set afterwards."""
    if _RELEASE_4:
        for constraint, name in zip(problem.constraints(), names):
            constraint.name = name


def _assign_status(problem: Any, solution: Solution) -> None:
    status = {
        "optimal": pulp.LpStatusOptimal,
        "infeasible": pulp.LpStatusInfeasible,
        "unbounded": pulp.LpStatusUnbounded,
    }.get(solution.status, pulp.LpStatusNotSolved)
    problem.assignStatus(status, pulp.LpSolutionIntegerFeasible if solution.status == "feasible" else None)


def _terms(expression: Any, what: str) -> Terms:
    return collect((((variable.name, 1),), to_number(value, what)) for variable, value in expression.items())


class PulpBridge(Bridge):
    """An ``LpProblem``, with its special ordered sets."""

    def __init__(self, source: Any) -> None:
        if not isinstance(source, pulp.LpProblem):
            raise InputTypeError(f"of PuLP we take an LpProblem, not {type(source).__name__}")
        super().__init__(source)
        self._sets = _sets(source)
        members = [member for each in self._sets for member, _ in each.members]
        self._variables: dict[str, Any] = {}
        for variable in {hash(each): each for each in [*source.variables(), *members]}.values():
            self._read_variable(variable)
        self._constraints: dict[str, Any] = {}
        for name, constraint in _constraints(source):
            self._read_constraint(str(name), constraint)
        for width, key, pairs in self._sets:
            self.add_set(str(key), width, ((member.name, weight) for member, weight in pairs))
        if source.sense not in (pulp.LpMinimize, pulp.LpMaximize):
            raise InputError(f"the problem's sense is {source.sense!r}, not LpMinimize or LpMaximize")
        self.model.maximize = source.sense == pulp.LpMaximize
        if source.objective is not None:
            constant = to_number(source.objective.constant, "the objective")
            self.model.objective = less_constant(_terms(source.objective, "the objective"), -constant)

    def _read_variable(self, variable: Any) -> None:
        if not isinstance(variable, pulp.LpVariable) or not variable.name:
            raise InputError(f"the problem holds a {type(variable).__name__} that is no named LpVariable")
        name = variable.name
        if variable.cat not in (pulp.LpContinuous, pulp.LpInteger):
            raise InputError(
                f"variable {shorten(name)} has the category {variable.cat!r}, not 'Continuous' or 'Integer'"
            )
        low = to_solver_bound(variable.lowBound, f"the lower bound of {shorten(name)}", -1)
        high = to_solver_bound(variable.upBound, f"the upper bound of {shorten(name)}", 1)
        self.add_variable(name, low, high, variable.cat == pulp.LpInteger)
        self._variables[name] = variable

    def _read_constraint(self, name: str, constraint: Any) -> None:
        what, sense = f"constraint {shorten(name)}", constraint.sense
        if sense not in _SENSES.values():
            raise InputError(f"{what} has the sense {sense!r}, which is none of <=, == and >=")
        side = to_solver_bound(-constraint.constant, what, -sense)
        low = None if sense == pulp.LpConstraintLE else side
        high = None if sense == pulp.LpConstraintGE else side
        self._constraints[self.add_constraint(name, _terms(constraint, what), low, high)] = constraint

    def solve(self, options: Mapping[str, Any]) -> Solution:
        solution = super().solve(options)
        for name, variable in self._variables.items():
            variable.varValue = None if solution.point is None else as_value(solution.point[name])
            variable.dj = nearest_double(solution.reduced_costs[name]) if solution.reduced_costs else None
        for name, constraint in self._constraints.items():
            constraint.pi = nearest_double(solution.duals[name]) if solution.duals else None
            constraint.slack = None if solution.point is None else -constraint.value()
        if _HOLDS_STATUS:
            _assign_status(self.source, solution)
        return solution

    def _new_variables(self, problem: Any, changes: ModelChanges) -> dict[str, Any]:
        variables = {}
        for name, old in self._variables.items():
            low, high = changes.bounds.get(name, (None, None))
            low, high = old.lowBound if low is None else low, old.upBound if high is None else high
            variables[name] = _new_variable(problem, name, low, high, old.cat)
        for name, (low, high, integer) in changes.carries.items():
            category = pulp.LpInteger if integer else pulp.LpContinuous
            variables[name] = _new_variable(problem, name, low, high, category)
        return variables

    def rebuilt(self, changes: ModelChanges) -> Any:
        problem = pulp.LpProblem(self.source.name, self.source.sense)
        variables = self._new_variables(problem, changes)

        def copied(pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
            return {variables[variable.name]: value for variable, value in pairs}

        def written(terms: Terms) -> dict[Any, Any]:
            return {variables[key[0][0]]: value for key, value in terms.items()}

        for row in changes.rows:
            if row.name in changes.kept:
                old = self._constraints[row.name]
                body, constant, sense = copied(old.items()), old.constant, old.sense
            else:
                symbol, side = relation(row)
                body, constant, sense = written(row.terms), -side, _SENSES[symbol]
            _add_constraint(problem, row.name, _expression(body.items(), constant), sense)
        _name_constraints(problem, (row.name for row in changes.rows))
        for width, key, members in self._sets:
            _add_set(problem, width, key, copied(members))

        old = self.source.objective
        if changes.objective is not None:
            body, constant = written(changes.objective), 0
        else:
            body, constant = ({}, 0) if old is None else (copied(old.items()), old.constant)
        # PuLP gives a solver only the variables that occur somewhere.
        body |= {variables[name]: 0 for name in changes.unused}
        if old is not None or body:
            objective = _expression(body.items(), constant)
            objective.name = None if old is None else old.name
            if changes.objective is not None and old is not None:
                objective.name = "compressed_objective"
                problem.original_objective = _expression(copied(old.items()).items(), old.constant)
            problem.objective = objective
        return problem
