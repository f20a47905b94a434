"""``scipy.optimize.milp`` and ``linprog``, with an exact answer to the model that was meant."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from polykern.bridges.arrays import read_arrays, read_linprog, with_floats
from polykern.bridges.bridge import nearest_double
from polykern.core.errors import InputError, InputTypeError
from polykern.core.model import Model, evaluate
from polykern.core.numbers import Number, to_number
from polykern.core.printing import counted
from polykern.programs.program import Program
from polykern.programs.solution import Solution
from polykern.programs.tolerance import described

_OPTIONS = ("disp", "mip_rel_gap", "node_limit", "presolve", "time_limit")
#: An exact optimum meets any of these.
_ACCURACIES = (
    "dual_feasibility_tolerance",
    "ipm_optimality_tolerance",
    "primal_feasibility_tolerance",
    "tol",
)
_METHODS = ("highs", "highs-ds", "highs-ipm", "interior-point", "revised simplex", "simplex")
_STATUSES = {"optimal": 0, "infeasible": 2, "unbounded": 3}
_TIME_LIMIT, _OTHER = 1, 4
_MESSAGES = {
    0: "Optimization terminated successfully.",
    1: "Time limit reached.",
    2: "The problem is infeasible.",
    3: "The problem is unbounded.",
    4: "The problem was not decided.",
}


def _checked(options: Any, known: tuple[str, ...]) -> dict[str, Any]:
    """Return the options that are set; refuse one that we cannot honour."""
    if not isinstance(options, Mapping | None):
        raise InputTypeError(f"options must be a dict, not {type(options).__name__}")
    given = {name: value for name, value in (options or {}).items() if value is not None}
    for name in given:
        if name in ("node_limit", "maxiter"):
            raise InputError(f"options: {name} cannot be honoured, as no steps are counted; use time_limit")
        if name not in known:
            raise InputError(f"options: {name!r} is not one of {', '.join(known)}")
    if not given.get("presolve", True):
        raise InputError("options: presolve=False cannot be honoured, as bounds are always inferred first")
    if to_number(given.get("mip_rel_gap", 0), "options: mip_rel_gap") < 0:
        raise InputError("options: mip_rel_gap must not be negative")
    return given


def _status(solution: Solution) -> int:
    """Return SciPy's code, which stands for a solver's word where there is no proof."""
    word = solution.status if solution.proved else solution.solver_status
    if word == ("optimal" if solution.point is None else "infeasible"):
        word = None
    return _STATUSES.get(word or "", _TIME_LIMIT if "time limit" in solution.reason else _OTHER)


def _gap(value: Number | None, bound: Number | None) -> float | None:
    if value is None or bound is None:
        return None
    if value == bound:
        return 0.0
    return nearest_double(abs(Fraction(value - bound, value))) if value else math.inf


def _message(solution: Solution) -> str:
    parts = [_MESSAGES[_status(solution)] + (f" ({solution.reason})" if not solution.proved else "")]
    if changes := solution.snapped:
        parts.append(f"It snapped {counted(len(changes), 'rounded number')}, such as {changes[0]}.")
    if solution.violations:
        parts.append(f"Within a tolerance, the point misses {described(solution.violations)}.")
    return " ".join(parts)


def _solved(program: Program, options: dict[str, Any], keywords: dict[str, Any]) -> tuple[Model, Any]:
    """Return the model that was meant, and a result with the fields that both stand-ins have."""
    from scipy import optimize

    if "time_limit" in options:
        if "time_limit" in keywords:
            raise InputError("time_limit is given twice: in options, and as a keyword")
        keywords["time_limit"] = options["time_limit"]
    model, solution = program._reading(keywords.get("snap")).model, program.solve(**keywords)
    status, value, bound = _status(solution), solution.value, solution.bound
    if options.get("disp"):
        print(solution)
    return model, optimize.OptimizeResult(
        status=status,
        success=status == 0,
        message=_message(solution),
        x=None if value is None else _doubles(solution[name] for name in model.variables),
        fun=None if value is None else nearest_double(value),
        mip_node_count=None,
        mip_dual_bound=None if bound is None else nearest_double(bound),
        mip_gap=_gap(value, bound),
        solution=solution,
    )


def _doubles(values: Iterable[Number | None]) -> Any:
    """Return an array, in which ``None`` is infinity."""
    return np.array([math.inf if value is None else nearest_double(value) for value in values], dtype=float)


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Any = None,
    **keywords: Any,
) -> Any:
    """Minimise ``c @ x`` as ``scipy.optimize.milp`` does, but by :meth:`Program.solve`.

    Parameters
    ----------
    c, integrality, bounds, constraints
        As in SciPy; :func:`from_milp` says how to give numbers that no double holds.
    options : dict, optional
        ``time_limit``, ``disp`` (print the answer) and ``mip_rel_gap`` (always met: the search goes on to a
        gap of 0). ``node_limit``, ``presolve=False`` and options of HiGHS are refused.
    **keywords
        Those of :meth:`Program.solve`. ``message`` says what was snapped, and which rows gave way.

    Returns
    -------
    scipy.optimize.OptimizeResult
        SciPy's fields and status codes, and the exact :class:`Solution` as ``solution``. ``x``, ``fun``
        and ``mip_dual_bound`` are the doubles nearest to its numbers. ``mip_node_count`` is ``None``.

    Examples
    --------
    >>> result = milp([-3, -2], integrality=1, bounds=(0, 1), constraints=([10**30, 1], None, 10**30))
    >>> result.status, result.x.tolist(), result.fun, result.solution.proved
    (0, [1.0, 0.0], -3.0, True)
    """
    given = _checked(options, _OPTIONS)
    program = with_floats(lambda: read_arrays(c, integrality, bounds, constraints, allow_empty=True))
    return _solved(program, given, keywords)[1]


def _sensitivities(model: Model, solution: Solution) -> dict[str, Any]:
    """Return the residuals and the marginals under ``linprog``'s names, as far as the solution has them."""
    point, duals, costs = solution.point or {}, solution.duals, solution.reduced_costs
    parts: dict[str, Any] = {}
    for name, prefix in (("ineqlin", "ub"), ("eqlin", "eq")):
        rows = [row for row in model.rows if row.name.startswith(prefix)]
        residuals = (None if high is None else high - evaluate(terms, point) for _, terms, _, high in rows)
        parts[name] = residuals, None if duals is None else [duals[row.name] for row in rows]
    for name, place, sign in (("lower", 0, 1), ("upper", 1, -1)):
        bounds = {variable: domain[place] for variable, domain in model.variables.items()}
        slacks = [None if end is None else sign * (point.get(x, 0) - end) for x, end in bounds.items()]
        parts[name] = slacks, None if costs is None else [costs[x] * (sign * costs[x] > 0) for x in bounds]
    return {
        name: {
            "residual": None if solution.value is None else _doubles(residuals),
            "marginals": None if marginals is None else _doubles(marginals),
        }
        for name, (residuals, marginals) in parts.items()
    }


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: Any = None,
    x0: Any = None,
    integrality: Any = None,
    **keywords: Any,
) -> Any:
    """Minimise ``c @ x`` as ``scipy.optimize.linprog`` does, in the way of :func:`milp`.

    Every ``method`` of SciPy's means the same here, and ``x0`` is not needed. Its options for accuracy are
    always met. ``callback`` and ``maxiter`` are refused.

    Returns
    -------
    scipy.optimize.OptimizeResult
        That of :func:`milp`, with ``slack``, ``con``, ``ineqlin``, ``eqlin``, ``lower`` and ``upper``. Their
        ``marginals`` are ``None`` unless the program is linear and its optimum is proved. ``nit`` is 0.

    Examples
    --------
    >>> result = linprog([-1, -1], A_ub=[[1 / 3, 1]], b_ub=[1], bounds=[(0, 2), (0, None)])
    >>> result.solution.value, result.slack.tolist()
    (Fraction(-7, 3), [0.0])
    """
    if not isinstance(method, str) or method.lower() not in _METHODS:
        raise InputError(f"method: {method!r} is not one of {', '.join(_METHODS)}")
    if callback is not None:
        raise InputError("callback cannot be honoured, as there are no iterations to show")
    given = _checked(options, (*_OPTIONS, *_ACCURACIES))
    program = with_floats(lambda: read_linprog(c, (A_ub, b_ub), (A_eq, b_eq), bounds, integrality))
    model, result = _solved(program, given, keywords)
    for name, fields in _sensitivities(model, result.solution).items():
        result[name] = type(result)(fields)
    result.update(slack=result.ineqlin.residual, con=result.eqlin.residual, nit=0, crossover_nit=0)
    return result
