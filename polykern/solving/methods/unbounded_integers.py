"""Integer programs whose variables lack bounds, solved without inventing any.

Trial boxes only look for points. A status comes from bounds that are proved to keep every better point, or
one optimal point.

References
----------
A. Schrijver, Theory of Linear and Integer Programming (1986), section 17.1.
"""

from __future__ import annotations

import dataclasses
import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from polykern.core.intervals import monomial_range, terms_range, total
from polykern.core.model import Domain, Model, Row, Terms, difference, names_in
from polykern.core.numbers import Number, shorten
from polykern.core.rows import magnitude, nonlinear_names, primitive, unbounded_names
from polykern.lp.simplex import Simplex
from polykern.presolve.propagation import propagated
from polykern.solving.method import (
    OWN_PROCESS,
    Bound,
    Evidence,
    Method,
    Plan,
    Request,
    Role,
    Structure,
    Undecided,
    cutoff_rows,
)
from polykern.solving.schedule import Turn

_MOST_SUMS = 100


def _closed(domain: Domain, low: Number, high: Number) -> Domain:
    """Fill in the missing bounds, keeping the domain non-empty."""
    least = min(low, high if domain.high is None else domain.high) if domain.low is None else domain.low
    return Domain(least, max(high, least) if domain.high is None else domain.high)


def trial_box(model: Model, centre: Mapping[str, int], radius: int) -> Model:
    """Put each missing bound at ``radius`` from the centre, which is first moved inside the domain."""
    variables = dict(model.variables)
    for name in unbounded_names(model):
        low, high, _ = domain = variables[name]
        middle: Number = centre.get(name, 0)
        middle = max(middle, low) if low is not None else middle if high is None else min(middle, high)
        variables[name] = _closed(domain, middle - radius, middle + radius)
    return dataclasses.replace(model, variables=variables)


def _root_radius(part: Terms, constant: Number = 0) -> int:
    """Bound the roots of a polynomial in one variable (Fujiwara), by a power of two."""
    *others, (top, lead) = sorted([(0, constant), *((key[0][1], value) for key, value in part.items())])
    ratios = {top - n: math.ceil(abs(Fraction(value) / lead)) for n, value in others}
    return 2 << max(-(-ratio.bit_length() // gap) for gap, ratio in ratios.items())


def _rises(part: Terms, direction: int) -> bool:
    """Tell whether a polynomial in one variable grows without end in a direction."""
    key = max(part)
    return part[key] * (direction if key[0][1] % 2 else 1) > 0


def _lower_bound(name: str, part: Terms, domain: Domain) -> Number | None:
    """Bound a polynomial in one variable from below: past its roots it has the sign of its first term."""
    if any(end is None and not _rises(part, direction) for end, direction in zip(domain, (-1, 1))):
        return None
    radius = _root_radius(part)
    return terms_range(part, {name: _closed(domain, -radius, radius)})[0]


def polynomial_bounds(model: Model) -> Model:
    """Bound the variables whose own terms outgrow a row, as x and y do in x^2 - 6x + y^4 + y <= 10."""
    variables = dict(model.variables)
    nonlinear = set(nonlinear_names(model)) & set(unbounded_names(model))
    for _, terms, low, high in model.rows:
        for sign, side in ((1, high), (-1, low)):
            if side is None or nonlinear.isdisjoint(names_in(terms)):
                continue
            parts: dict[str | None, Terms] = defaultdict(dict)
            for key, value in terms.items():
                parts[key[0][0] if len(key) == 1 else None][key] = sign * value
            rest = terms_range(parts.pop(None, {}), variables)
            bounds: dict[Any, Any] = {
                name: _lower_bound(name, part, variables[name]) for name, part in parts.items() if name
            }
            least = total([rest, *((bound, None) for bound in bounds.values())])[0]
            for name in bounds if least is not None else ():
                radius = _root_radius(parts[name], least - bounds[name] - sign * side)
                variables[name] = _closed(variables[name], -radius, radius)
    return dataclasses.replace(model, variables=variables)


def combined_rows(model: Model) -> list[Row]:
    """Return sums of rows in which a monomial without bounds cancels (Fourier and Motzkin), three deep."""
    rows = [(row.terms, row.high) for row in model.rows if row.high is not None]
    rows += [(difference({}, row.terms), -row.low) for row in model.rows if row.low is not None]
    own, last, found = rows[:_MOST_SUMS], rows[:_MOST_SUMS], dict[Any, Row]()
    for _ in range(3):
        new = []
        for (one, side), (other, limit) in itertools.product(last, own):
            for key in (key for key in one if one[key] * other.get(key, 0) < 0):
                if len(found) < _MOST_SUMS and None in monomial_range(key, model.variables):
                    factor = Fraction(one[key]) / other[key]
                    row = primitive(Row("sum", difference(one, other, factor), None, side - factor * limit))
                    if (
                        len(row.terms) <= max(len(one), len(other))
                        and found.setdefault((frozenset(row.terms.items()), row.high), row) is row
                    ):
                        new.append((row.terms, row.high or 0))
        last = new
    return list(found.values())


def relaxation_bounds(model: Model) -> tuple[Model, dict[str, int]] | None:
    """Return the model with the bounds that its relaxation proves, and a point near the relaxation's optimum.

    Return ``None`` if that proves it infeasible. All variables are integer.
    """
    program = Simplex(model)
    if not program.make_feasible():
        return None
    program.minimum(model.objective or {})
    centre = {name: round(program.value(name)) for name in model.variables}
    variables = dict(model.variables)
    for name in unbounded_names(model):
        low, high, _ = variables[name]
        if low is None and (least := program.minimum({((name, 1),): 1})) is not None:
            low = math.ceil(least)
        if high is None and (least := program.minimum({((name, 1),): -1})) is not None:
            high = math.floor(-least)
        if low is not None and high is not None and low > high:
            return None
        variables[name] = Domain(low, high)
    return dataclasses.replace(model, variables=variables), centre


def optimum_radius(model: Model) -> int | None:
    """Bound the unbounded variables at some optimal point, or at a feasible one if none is optimal.

    Return ``None`` unless they occur only linearly. For any values of the others, these k variables meet
    an integer system Ax <= b. Its integer hull is spanned by points and rays with entries at most (k + 1)
    times the largest subdeterminant of [A b], and Hadamard's inequality bounds that.
    """
    names = unbounded_names(model)
    if not set(names).isdisjoint(nonlinear_names(model)):
        return None
    squares: dict[Any, Any] = {((name, 1),): 1 for name in names}
    sides: Any = 1 + sum(magnitude(model.variables[name]) ** 2 for name in names)
    for _, terms, low, high in model.rows:
        rest = {key: value for key, value in terms.items() if key not in squares}
        if len(rest) < len(terms):
            # Two sides of one row may both be in a submatrix.
            side = magnitude(Domain(low, high)) + magnitude(Domain(*terms_range(rest, model.variables)))
            sides += 2 * side**2
            for key in terms.keys() - rest.keys():
                squares[key] += terms[key] ** 2 * ((low is not None) + (high is not None))
    return (len(names) + 1) * (math.isqrt(sides * math.prod(squares.values())) + 1)


def relaxation_falls(model: Model) -> bool:
    """Tell whether the relaxation has points of ever lower value."""
    program = Simplex(model)
    return program.make_feasible() and program.minimum(model.objective or {}) is None


_LINEAR_RADII = (2**10, 2**20)
_NONLINEAR_RADII = (2**4, 2**10)
# For solvers that get such a variable as limbs. In this few variables, lattice reduction takes any size.
_MOST_RADIUS_BITS, _FEW_VARIABLES = 400, 10


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.continuous or not structure.unbounded:
        return None
    # On a larger linear program, a solver's first point mostly gives the bounds sooner.
    cost = 0.3 if structure.nonlinear or len(structure.free) <= _FEW_VARIABLES else 3
    return Plan(cost, seconds=8, evidence=Evidence.SEARCH, role=Role.ASSISTANT)


def _better(turn: Turn, model: Model) -> Model | None:
    """Keep to the points that beat the best so far, in the bounds that single rows then prove."""
    presolved = propagated(
        dataclasses.replace(model, rows=[*model.rows, *cutoff_rows(model, turn.budget().cutoff)])
    )
    if presolved and unbounded_names(presolved) and nonlinear_names(presolved):
        presolved = propagated(polynomial_bounds(presolved))
    if (
        presolved
        and unbounded_names(presolved)
        and nonlinear_names(presolved)
        and (sums := combined_rows(presolved))
    ):
        wider = propagated(polynomial_bounds(dataclasses.replace(presolved, rows=presolved.rows + sums)))
        return wider and propagated(dataclasses.replace(presolved, variables=wider.variables))
    return presolved


def _run(turn: Turn) -> None:
    model, known = turn.structure.model, turn.structure.has_point
    presolved, centre = _better(turn, model), dict[str, int]()
    is_linear = set(unbounded_names(model)).isdisjoint(nonlinear_names(model))
    for radius in _LINEAR_RADII if is_linear else _NONLINEAR_RADII:
        if presolved is None or not unbounded_names(presolved):
            break
        if trial := propagated(trial_box(presolved, centre, radius)):
            turn.solve(trial, for_points=True)
        presolved = _better(turn, model)
        if presolved and unbounded_names(presolved):
            presolved, centre = OWN_PROCESS.call(relaxation_bounds, presolved, clock=turn.clock) or (None, {})
            presolved = presolved and propagated(presolved)
    if presolved and unbounded_names(presolved):
        if turn.structure.has_point and not known and turn.structure.may_be_unbounded:
            return  # the point may have a ray; if not, this method gets another turn
        presolved = propagated(_box_of_an_optimum(turn, presolved))
    found = presolved and turn.solve(presolved)
    cutoff = turn.budget().cutoff
    turn.report(
        Bound(
            math.inf if cutoff is None else cutoff,
            found.evidence if isinstance(found, Bound) else Evidence.SEARCH,
        )
    )


def _box_of_an_optimum(turn: Turn, presolved: Model) -> Model:
    """Return a bounded part of a model that holds an optimal point, if the model has any point."""
    reach = optimum_radius(presolved)
    is_few = len(turn.structure.free) <= _FEW_VARIABLES and not turn.structure.products
    if reach is None or (reach >> _MOST_RADIUS_BITS and not is_few):
        names = unbounded_names(presolved)
        name = next((name for name in nonlinear_names(presolved) if name in names), names[0])
        raise Undecided(
            f"the integer variable {shorten(name)} lacks a bound and none could be proved, "
            "so only a box was searched; give it bounds"
        )
    if OWN_PROCESS.call(relaxation_falls, presolved, clock=turn.clock):
        # Any feasible point has a ray, so all that can be bounded is an infeasible model.
        before = turn.budget().cutoff
        box = dataclasses.replace(trial_box(presolved, {}, reach), objective={})
        found = turn.solve(box)
        if turn.budget().cutoff != before or (isinstance(found, Bound) and found != Bound(math.inf)):
            raise Undecided("the objective may fall without end; give the integer variables bounds")
    return trial_box(presolved, {}, reach)


METHOD = Method("unbounded-integers", "bound tightening for unbounded integers", _plan, _run, is_solver=False)
