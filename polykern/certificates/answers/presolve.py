"""The presolve steps of a proof, which lead to a smaller model whose dual bounds hold for the original."""

from __future__ import annotations

import dataclasses
import math
from collections import deque
from collections.abc import Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from polykern.certificates.bounds import BoundRules, bounds_meter
from polykern.certificates.certificate import read_bound_step
from polykern.certificates.definitions import Definition, composed, substitution_by
from polykern.certificates.fields import demand, integer, rational, sequence, typed
from polykern.core.errors import CertificateError
from polykern.core.intervals import terms_range
from polykern.core.model import (
    BINARY,
    Domain,
    Model,
    Row,
    Terms,
    between,
    evaluate,
    is_linear,
    make_row,
    names_in,
    scaled,
)
from polykern.core.numbers import Number, shorten, simplest
from polykern.core.rows import normalized, objective_map
from polykern.core.runtime import in_bulk


def _forced(row: Row, variables: dict[str, Domain]) -> str | None:
    """Name the one continuous variable of an equality, if solving for it leaves only integers."""
    keys = [key for key in row.terms if not all(variables[name].integer for name, _ in key)]
    if len(keys) != 1 or len(keys[0]) != 1 or keys[0][0][1] != 1:
        return None
    divisor = row.terms[keys[0]]
    return None if any(value % divisor for value in (*row.terms.values(), row.low or 0)) else keys[0][0][0]


def with_implied_integers(model: Model) -> Model | None:
    """Mark the implied integers as integer; return ``None`` if that leaves one no value."""
    variables, rows_of = dict(model.variables), dict[str, list[Row]]()
    queue = deque(row for row in model.rows if row.low is not None and row.low == row.high)
    for row in queue:
        for name in names_in(row.terms):
            rows_of.setdefault(name, []).append(row)
    while queue:
        if (forced := _forced(queue.popleft(), variables)) is not None:
            low, high, _ = variables[forced]
            low, high = None if low is None else math.ceil(low), None if high is None else math.floor(high)
            if low is not None and high is not None and low > high:
                return None
            variables[forced] = Domain(low, high)
            queue.extend(rows_of[forced])
    return dataclasses.replace(model, variables=variables)


#: A lower bound: ``-inf`` says nothing, and ``inf`` says that there is no point.
DualBound: TypeAlias = Number | float
PresolveStep: TypeAlias = Mapping[str, Any]


class Presolved(NamedTuple):
    """A presolved model (``None`` if infeasible), with the map from its objective to the original's.

    Every point of the original costs more than ``cutoff``, or at least as much as some point here. The cost
    is the objective, negated if it is maximised; here it is ``scale`` times the objective plus ``offset``.
    """

    model: Model | None
    scale: Number = 1
    offset: Number = 0
    cutoff: DualBound = math.inf
    definitions: tuple[Definition, ...] = ()

    def cost_bound(self, bound: DualBound) -> DualBound:
        """Turn a lower bound on this objective into one on the original's cost."""
        if isinstance(bound, float):
            return min(self.cutoff, bound)
        return min(self.cutoff, simplest(self.scale * bound + self.offset)) if self.scale else -math.inf

    def cost_at(self, point: Mapping[str, Number]) -> Number:
        """Return the original's cost at a point of the presolved model."""
        goal = self.model.objective if self.model else None
        return simplest(self.scale * evaluate(goal or {}, point) + self.offset)

    def value_of(self, cost: Number) -> Number:
        """Return the value of this objective that stands for a cost."""
        return simplest(Fraction(cost - self.offset, self.scale))

    def following(self, model: Model | None) -> Presolved:
        """Go on with another model, whose objective has the same values as this one's."""
        new = model and normalized(model)
        if model is None or new is None:
            return self._replace(model=None)
        goal = {key: -value if model.maximize else value for key, value in (model.objective or {}).items()}
        scale, offset = objective_map(goal, new) or (0, 0)
        return self._replace(model=new, scale=self.scale * scale, offset=self.scale * offset + self.offset)


def first_presolved(original: Model) -> Presolved:
    """Return the normalized model, from which every proof starts."""
    return Presolved(original).following(original)


@in_bulk()
def after_step(presolved: Presolved, step: Any) -> Presolved:
    """Apply one step, or refuse it."""
    rule, model = typed(typed(step, dict, "a step").get("rule"), str, "a step's rule"), presolved.model
    if model is None:
        return presolved
    if rule == "integers":
        return presolved.following(with_implied_integers(model))
    if rule == "feasibility":  # all that a bound can then say is that there is no point
        return presolved._replace(model=normalized(dataclasses.replace(model, objective={})), scale=0)
    if rule == "define":
        pairs = [sequence(pair, "a definition", 2) for pair in sequence(step.get("by"), "the definitions")]
        steps = [(integer(k, "a row", 0, len(model.rows)), typed(name, str, "a name")) for k, name in pairs]
        done = substitution_by(model, steps, relaxing=True)
        return presolved._replace(definitions=(*presolved.definitions, *done.definitions)).following(
            done.model()
        )
    if rule == "spins":
        return _without_spins(presolved, model)
    if rule == "bounds":
        return _within_bounds(presolved, model, step)
    raise CertificateError(f"the certificate has a step {shorten(rule)}, which this release does not know")


def spin_names(model: Model) -> list[str]:
    """List the variables that are -1 or 1: a row says that some power of theirs is not 0."""
    powers = (
        next(iter(terms))
        for _, terms, low, high in model.rows
        if len(terms) == 1 and (low, high) in ((1, None), (None, -1))
    )
    names = (key[0][0] for key in powers if len(key) == 1)
    return [name for name in dict.fromkeys(names) if model.variables[name] == Domain(-1, 1)]


def spins_as_bits(model: Model) -> tuple[Model, dict[str, Terms]]:
    """Put 2x - 1 in for each spin, whose name the 0/1 variable x takes over. Return those values too."""
    values: dict[str, Terms] = {name: {((name, 1),): 2, (): -1} for name in spin_names(model)}
    meter = bounds_meter(model)
    rows = [
        make_row(name, composed(terms, values, meter), low, high) for name, terms, low, high in model.rows
    ]
    objective = composed(model.objective or {}, values, meter)
    return Model(model.variables | dict.fromkeys(values, BINARY), rows, objective, model.maximize), values


def _without_spins(presolved: Presolved, model: Model) -> Presolved:
    in_bits, values = spins_as_bits(model)
    definitions = (Definition(name, model.variables[name], terms) for name, terms in values.items())
    return presolved._replace(definitions=(*presolved.definitions, *definitions)).following(in_bits)


def _within_bounds(presolved: Presolved, model: Model, step: PresolveStep) -> Presolved:
    """Take the bounds that rows imply, the last of them a cutoff, and cut each big M to the new box."""
    rows, box, meter = model.rows, dict(model.variables), bounds_meter(model)
    if step.get("cutoff") is not None:
        cutoff = rational(step["cutoff"], "a cutoff")
        demand(presolved.scale, "a cutoff needs an objective")
        rows = [*rows, Row("cutoff", model.objective or {}, None, presolved.value_of(cutoff))]
        presolved = presolved._replace(cutoff=min(presolved.cutoff, cutoff))
    rules = BoundRules(model, rows, only_optimal=True)
    for each in sequence(step.get("steps"), "the bounds"):
        read = read_bound_step(each, len(rows))
        found = rules.implied_by(read, box, meter)
        for name in read["variables"]:
            demand(name in found, f"a step does not bound {shorten(name)}")
            low, high, _ = box[name] = found[name]
            if low is not None and not between(low, None, high):
                return presolved._replace(model=None)
    return presolved.following(with_tightened_rows(dataclasses.replace(model, variables=box)))


def tightened(source: Row, box: Mapping[str, Domain]) -> Row:
    """Tighten a row's coefficients: the result has the same points in the box.

    Say the terms can pass their side by at most e. One step of a variable whose coefficient is larger than e
    makes the row hold whatever the others are, and with e in its place that stays so.

    >>> x, y = (("x", 1),), (("y", 1),)
    >>> box = {"x": Domain(0, 7, False), "y": Domain(0, 1)}
    >>> tightened(Row("r", {x: 1, y: -(10**9)}, None, 0), box).terms
    {(('x', 1),): 1, (('y', 1),): -7}
    """
    if source.high is None and source.low is not None:
        flipped = scaled(source, -1)
        return source if (new := tightened(flipped, box)) is flipped else scaled(new, -1)
    if source.high is None or source.low is not None or not is_linear(source.terms):
        return source
    most = terms_range(source.terms, box)[1]
    if most is None or most <= source.high:
        return source
    excess, side = math.ceil(most - source.high), source.high
    changed: Terms = {}
    for key, value in source.terms.items():
        low, high, is_integer = box[key[0][0]]
        if is_integer and not -excess <= value <= excess:
            changed[key] = excess if value > 0 else -excess
            side -= (value - changed[key]) * ((high if value > 0 else low) or 0)
    return Row(source.name, source.terms | changed, None, side) if changed else source


def with_tightened_rows(model: Model) -> Model:
    """Return a model with the same points, in which each big M is cut to what the box needs."""
    return dataclasses.replace(model, rows=[tightened(each, model.variables) for each in model.rows])
