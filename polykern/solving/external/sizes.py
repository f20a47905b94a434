"""Fitting a model to the sizes of an external solver: by compression, digit rows, scaling and stages.

An objective that is too large is minimised in stages. Write it as 2^s * head + tail, with small coefficients
in the head, and minimise the head. Say its least value is m, at the point p. A point that beats p has
head = m + t, where t >= 0 is small because the tail is. So the next stage has that row, asks for a point that
beats p, and minimises 2^s * t + tail, whose coefficients are shorter by the length of the head's. When no
point beats p, p is optimal.
"""

from __future__ import annotations

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from polykern.certificates.digits import split_row
from polykern.certificates.verification import verify_models
from polykern.core.clock import TimeUp, stop_if_late
from polykern.core.errors import LimitError, SolverError
from polykern.core.intervals import terms_range
from polykern.core.model import (
    Domain,
    Model,
    Row,
    Terms,
    all_rows,
    collect,
    degree,
    evaluate,
    model_bits,
    names_in,
    objective_row,
    row_bits,
    scaled,
)
from polykern.core.numbers import Number, absolute, shorten
from polykern.core.rows import (
    all_terms,
    is_discrete,
    magnitude,
    nonlinear_names,
    normalized,
    primitive,
    span,
    trimmed,
)
from polykern.lp.highs import HUGE
from polykern.presolve.numerics import DOUBLE_BITS, TOLERANCE_BITS, activity, largest
from polykern.solving.method import OWN_PROCESS, Process
from polykern.solving.schedule import Turn

#: With larger numbers, CP-SAT's presolve has been seen to lose the optimum, so it is switched off.
PRESOLVED = 2**30


class Sizes(NamedTuple):
    """How many bits a solver's integers get."""

    #: A coefficient or side of a row that is left whole.
    number: int
    #: A coefficient or side of a digit row.
    digit: int
    #: A coefficient of the objective in one of its stages.
    stage: int
    #: The values of one variable.
    variable: int
    #: The value of a row or of the objective.
    activity: int

    def limited_to(self, bits: int) -> Sizes:
        """Allow no coefficient more than ``bits``; but a stage needs 4 to shorten the objective."""
        return self._replace(
            number=min(self.number, bits), digit=min(self.digit, bits), stage=min(self.stage, max(4, bits))
        )


#: An integer may be off by 10^-6 in HiGHS and SCIP, so a row's coefficients must add up to well under 10^6.
FLOATING_SIZES = Sizes(number=16, digit=12, stage=12, variable=16, activity=30)


class Backend(NamedTuple):
    """An external solver. Its ``minimize`` reports points and dual bounds, and returns a status."""

    title: str
    minimize: Any
    process: Process
    #: Whether its arithmetic is exact.
    exact: bool
    #: The numbers that it is trusted with.
    sizes: Sizes
    #: Whether it takes products of any variables.
    multiplies: bool = False


def node_limit(work: float, terms: int) -> int:
    """Return about how many nodes of branch and bound take this many seconds, in a model of so many terms."""
    return int(min(2**31 - 1, 1 + work * 4_000_000 / (terms + 1000)))


#: An integer variable with this many values is no longer searched like a few binary ones.
WIDE_RANGE = 2**8
#: The values of a row over such variables, for a floating-point solver.
_TRUSTED_BITS = 28
#: HiGHS takes a matrix entry of 10^-9 for zero, and SCIP any number.
_SPREAD_BITS = 30
#: The bits of an integer row, and of an integer objective, that such a solver gets whole.
_ROW_BITS, _OBJECTIVE_BITS = 32, 40
#: A double's shortest decimal has up to 17 digits.
_PRECISE_BITS = DOUBLE_BITS + 4


def fits(source: Row, variables: Mapping[str, Domain], sizes: Sizes) -> bool:
    """Tell whether an integer row can be given as it is."""
    return row_bits(source) <= sizes.number and activity(source.terms, variables) < 1 << sizes.activity


def fits_whole(model: Model, sizes: Sizes) -> bool:
    """Tell whether no row would be split, and the objective would need one stage."""
    rows = (row for row in all_rows(model) if is_discrete(row.terms, model.variables))
    return all(fits(row, model.variables, sizes) for row in rows)


def is_ready(model: Model, sizes: Sizes) -> bool:
    """Tell whether an integer solver can have a model as it is: linear, with small domains and rows."""
    is_small = all(
        domain.integer and magnitude(domain) >> sizes.variable == 0 for domain in model.variables.values()
    )
    return is_small and not nonlinear_names(model) and largest(model) < 1 << sizes.activity


def coefficient_bits(terms: Terms, variables: Mapping[str, Domain], sizes: Sizes) -> int:
    """Return how many bits coefficients of these variables may have, with room for carries."""
    total = sum(magnitude(variables[name]) for name in names_in(terms))
    return max(4, sizes.activity - total.bit_length() - 3)


def with_rows(model: Model, rows: Iterable[Row], sizes: Sizes) -> Model | None:
    """Return a model with further rows, the large integer ones as digit rows; ``None`` if one cannot hold."""
    result = Model(dict(model.variables), list(model.rows), model.objective)
    variables = result.variables
    for source in rows:
        stop_if_late()
        if degree(source.terms) > 1 or not is_discrete(source.terms, variables):
            result.rows.append(source)
            continue
        kept = trimmed(source, variables)
        if kept is None:
            return None
        if kept and not fits(kept[0], variables, sizes):
            bits = min(sizes.digit, coefficient_bits(source.terms, variables, sizes))
            kept, carries = split_row(kept[0], variables, bits, f"c{len(variables)}_")
            variables.update(carries)
        result.rows += kept
    return result


def overwide(model: Model, least: int = WIDE_RANGE) -> str | None:
    """Name a variable whose many values, times its coefficients, are more than tolerances can tell apart.

    Digit rows do not help there, as the carries get as wide: HiGHS and SCIP then lose feasible points.
    """
    variables = model.variables
    for terms in all_terms(model):
        if is_discrete(terms, variables):
            wide = {
                key: value
                for key, value in terms.items()
                if any(span(variables[name]) >= least for name, _ in key)
            }
            if span(Domain(*terms_range(wide, variables))) >= 1 << _TRUSTED_BITS:
                return max(names_in(wide), key=lambda name: span(variables[name]))
    return None


def has_floating_costs(model: Model, scale: Number) -> bool:
    """Tell whether ``scale`` times an objective is in long decimals of like size, which were doubles once.

    Cleared of denominators they are large, but a floating-point solver is as much at home as in any model.
    """
    goal = scaled(objective_row(model.objective or {}), scale)
    values = [absolute(value) for value in goal.terms.values()]
    return (
        any(value.denominator > 1 for value in values)
        and row_bits(goal) > _OBJECTIVE_BITS
        and max(values) <= min(values) * 2**_SPREAD_BITS
        and all(map(_is_double, set(values)))
    )


def floating_doubt(model: Model, floating_costs: bool = False) -> str | None:
    """Name what casts doubt on the status that a floating-point solver claims for a model as it is."""
    variables = model.variables
    for row in all_rows(model):
        is_objective = row.low is None and row.high is None
        values = [abs(value.numerator) for value in row.terms.values()]
        if not values or (is_objective and floating_costs):
            continue
        if all(variables[name].integer for name in names_in(row.terms)):
            is_doubtful = max(values).bit_length() > (_OBJECTIVE_BITS if is_objective else _ROW_BITS)
        else:
            is_doubtful = max(values) >> _SPREAD_BITS > min(values)
        if is_doubtful or any(abs(int(side or 0)) >= HUGE * max(values) for side in (row.low, row.high)):
            return "the objective" if is_objective else f"row {shorten(row.name)}"
    far = (name for name, (low, high, _) in variables.items() if (low or 0) >= HUGE or (high or 0) <= -HUGE)
    name = overwide(model) or next(far, None)
    return None if name is None else f"the range of {shorten(name)}"


def _too_large(what: str, cause: str) -> SolverError:
    return SolverError(
        f"{what} is too large for a floating-point solver ({cause}), and only bounded integer variables "
        "allow it to be split; bound its variables, rescale them, or make them integer"
    )


def _usable_bounds(low: Number | None, high: Number | None, what: str) -> tuple[Number | None, Number | None]:
    """Leave out huge bounds. That only adds points, and the exact check still holds every point to them."""
    if (low is not None and low >= HUGE) or (high is not None and high <= -HUGE):
        raise _too_large(what, "it takes only values beyond 10^15")
    return None if low is None or low <= -HUGE else low, None if high is None or high >= HUGE else high


def _is_double(value: Number) -> bool:
    """Tell whether a number is no longer than a double, up to a power of 2 or of 10."""
    top, bottom = (_stripped(abs(part)) for part in (value.numerator, value.denominator))
    return max(top, bottom).bit_length() <= _PRECISE_BITS


def _stripped(whole: int) -> int:
    return whole // math.gcd(whole, 10 ** whole.bit_length())


def _floating_row(source: Row, variables: Mapping[str, Domain], what: str) -> Row:
    if not source.terms or is_discrete(source.terms, variables):
        return source
    source = primitive(source)
    if all(variables[name].integer for name in names_in(source.terms)):
        if row_bits(source) > TOLERANCE_BITS:
            raise _too_large(what, f"{row_bits(source)} bits")
        return source
    values = [absolute(value) for value in source.terms.values()]
    least, most = min(values), max(values)
    if most > least * 2**_SPREAD_BITS:
        raise _too_large(what, f"its coefficients differ by a factor of more than 2^{_SPREAD_BITS}")
    if not all(map(_is_double, values)):
        raise _too_large(what, "its coefficients have more digits than a double")
    name, terms, low, high = scaled(source, Fraction(1, 1 << int(least * most).bit_length() // 2))
    return Row(name, terms, *_usable_bounds(low, high, what))


def floating_model(model: Model, names: Mapping[str, str]) -> Model:
    """Scale what cannot be split to numbers near 1, or refuse it; ``names`` are for the message."""
    variables = model.variables
    rows = [_floating_row(each, variables, f"constraint {shorten(each.name)}") for each in model.rows]
    return Model(
        {
            name: Domain(*_usable_bounds(low, high, f"variable {shorten(names.get(name, name))}"), integer)
            for name, (low, high, integer) in variables.items()
        },
        [each for each in rows if each.low is not None or each.high is not None],
        _floating_row(objective_row(model.objective or {}), variables, "the objective").terms,
    )


#: Solves a model that fits; returns the status and, if that is "optimal", the point.
_StageSolver: TypeAlias = Callable[[Model], tuple[str, Mapping[str, Number]]]


def _split(goal: Terms, variables: Mapping[str, Domain], sizes: Sizes) -> tuple[int, Terms, Terms]:
    """Return s, head and tail."""
    whole = objective_row(goal)
    if not is_discrete(goal, variables) or fits(whole, variables, sizes):
        return 0, goal, {}
    shift = max(0, row_bits(whole) - min(sizes.stage, coefficient_bits(goal, variables, sizes)) + 1)
    head = collect((key, (2 * value + (1 << shift)) // (2 << shift)) for key, value in goal.items())
    return shift, head, collect((key, value - head.get(key, 0) * (1 << shift)) for key, value in goal.items())


def minimize_in_stages(model: Model, sizes: Sizes, attempt: _StageSolver) -> str:
    """Return the status of a model with linear integer rows of any size; ``attempt`` keeps the points."""
    goal = model.objective or {}
    base = stage = with_rows(Model(model.variables), model.rows, sizes)
    exhausted = "infeasible"
    while base and stage:
        if is_discrete(goal, base.variables):
            goal = primitive(objective_row(goal)).terms
        shift, head, tail = _split(goal, base.variables, sizes)
        status, point = attempt(dataclasses.replace(stage, objective=head))
        if status == "infeasible":
            break
        if status != "optimal" or not tail:
            return status
        exhausted = "optimal"
        least, wanted = evaluate(head, point), evaluate(tail, point) - 1
        lowest: Any = terms_range(tail, base.variables)[0]
        if wanted < lowest:
            break
        name = f"t{len(base.variables)}"
        base.variables[name] = Domain(0, (wanted - lowest) // (1 << shift))
        goal = {**tail, ((name, 1),): 1 << shift} if base.variables[name].high else tail
        base = with_rows(base, [Row("window", {**head, ((name, 1),): -1}, least, least)], sizes)
        stage = base and with_rows(base, [Row("better", goal, None, wanted)], sizes)
    return exhausted


_SHARE = 1 / 3  # of the time left, for each effort that is tried


def compressed(model: Model, effort: str) -> Model:
    """Compress, and have the checker agree: a claim of optimality rests on this step."""
    from polykern.compression.compressor import compress_model
    from polykern.compression.options import Options

    result = compress_model(model, Options(effort), progress=False)
    verify_models(model, result.model, result.certificate)
    return result.model


def compressed_for(backend: Backend, sizes: Sizes, model: Model, turn: Turn) -> Model | None:
    """Compress where that pays: with the fast methods, and with more only if rows would be split."""
    bits = min(TOLERANCE_BITS, sizes.number)
    small: list[Row] = []
    large: list[Row] = []
    for row in model.rows:
        (large if row_bits(row) > bits else small).append(row)
    result = part = dataclasses.replace(model, rows=large)
    if model_bits(part) <= bits or (backend.exact and fits_whole(part, sizes) and largest(part) < PRESOLVED):
        return model
    for effort in dict.fromkeys(["fast", turn.request.effort]):
        # The fast methods need no HiGHS, so they can run where the solver does.
        process = backend.process if effort == "fast" else OWN_PROCESS
        with contextlib.suppress(TimeUp, LimitError, SolverError):
            result = process.call(compressed, part, effort, clock=turn.clock.part(_SHARE))
        if fits_whole(result, sizes):
            break
    if result.variables != model.variables:
        return normalized(dataclasses.replace(result, rows=small + result.rows))
    smaller = normalized(result, fixing_unused=False)
    return smaller and dataclasses.replace(smaller, rows=small + smaller.rows)
