"""One quadratic equation in two integers: ax² + bxy + cy² + dx + ey + f = 0, with Δ = b² - 4ac.

For Δ = 0 the solutions are polynomials in a parameter. Otherwise u = 2ax + by + d and v = Δy + bd - 2ae turn
it into v² - Δu² = N. That has finitely many solutions, or finitely many orbits under a unit. Far out, an
orbit lies in a thin cone around an asymptote, so a linear program can show that no better point is there.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from polykern.core.model import (
    Model,
    Row,
    Terms,
    collect,
    degree,
    difference,
    make_row,
    monomial,
    names_in,
    primed,
)
from polykern.core.numbers import shorten
from polykern.core.rows import span, unbounded_names
from polykern.lp.simplex import Simplex
from polykern.presolve.propagation import propagated
from polykern.rings.polynomials.factorization import prime_factors
from polykern.solving.method import OWN_PROCESS, Evidence, Method, Plan, Request, Role, Structure, Undecided
from polykern.solving.methods.equations.cases import (
    Case,
    at_point,
    better_rows,
    is_equation,
    is_large,
    report_cases,
    solve_cases,
)
from polykern.solving.methods.equations.quadratic_forms import (
    Pair,
    is_square,
    solutions,
    square_roots,
    times,
    unit,
)
from polykern.solving.schedule import Turn

# An orbit is followed until u has this many bits more than the unit, and than any number of the model.
_FURTHER_BITS = 4096


class Conic:
    """The equation in X and Y, where (x, y) = (pX + qY, rX + sY). Then a ≠ 0, and b = 0 if Δ = 0."""

    def __init__(self, row: Row) -> None:
        self.names = x, y = names_in(row.terms)
        keys = (monomial((name, 1) for name in each) for each in ((x, x), (x, y), (y, y), [x], [y]))
        a, b, c, d, e = (int(row.terms.get(key, 0)) for key in keys)
        self.delta, self.f = b * b - 4 * a * c, -int(row.low or 0)
        if self.delta:
            p, q, r, s = 1, 0, next(k for k in (0, 1, 2) if a + b * k + c * k * k), 1
        else:
            s, q = (Fraction(-2 * a, b) if b else Fraction(0)).as_integer_ratio() if c else (1, 0)
            p = pow(s, -1, q) if q else 1
            r = (p * s - 1) // q if q else 0
        self.matrix = p, q, r, s
        self.a, self.b = (
            a * p * p + b * p * r + c * r * r,
            2 * a * p * q + b * (p * s + q * r) + 2 * c * r * s,
        )
        self.d, self.e = d * p + e * r, d * q + e * s
        self.shift, self.square = self.b * self.d - 2 * self.a * self.e, self.d**2 - 4 * self.a * self.f
        self.norm = self.shift**2 - self.delta * self.square

    def is_reducible(self) -> bool:
        """Tell whether it is a pair of rational lines."""
        return not self.norm and is_square(self.delta or self.square)

    def point(self, pair: Pair) -> dict[str, int] | None:
        """Return the point for v and u, if it is an integer one."""
        (v, u), (p, q, r, s) = pair, self.matrix
        y, rest = divmod(v - self.shift, self.delta)
        x, other = divmod(u - self.b * y - self.d, 2 * self.a)
        return None if rest or other else dict(zip(self.names, (p * x + q * y, r * x + s * y)))

    def families(self, parameter: str) -> list[dict[str, Terms]]:
        """Return the solutions of a parabola: X runs through residues, and Y = -(aX² + dX + f)/e."""
        (p, q, r, s), a, d, e = self.matrix, self.a, self.d, self.e
        roots = square_roots(self.square, prime_factors(abs(4 * a * e), None)) if e else []
        keys, found = ((), ((parameter, 1),), ((parameter, 2),)), []
        for x in sorted({(u - d) // (2 * a) % e for u in roots if (u - d) % (2 * a) == 0}):
            xs, ys = (x, e, 0), (-(a * x * x + d * x + self.f) // e, -2 * a * x - d, -a * e)
            values = (
                collect((key, i * m + j * n) for key, m, n in zip(keys, xs, ys)) for i, j in ((p, q), (r, s))
            )
            found.append(dict(zip(self.names, values)))
        return found

    def tails(self, radius: int, starts: list[Pair]) -> Iterator[list[Row]]:
        """Yield the linear rows of cones, which hold all points of some orbits with |u| above a radius."""
        (p, q, r, s), (x, y) = self.matrix, (((name, 1),) for name in self.names)
        u = collect([(x, 2 * self.a * s - self.b * r), (y, self.b * p - 2 * self.a * q), ((), self.d)])
        v = collect([(x, -self.delta * r), (y, self.delta * p), ((), self.shift)])
        # (v/u)² is within |N|/radius² of Δ.
        least, most = (math.isqrt(max(0, self.delta * radius**2 + sign * abs(self.norm))) for sign in (-1, 1))
        # An orbit stays on its branch: v keeps its sign if N > 0, and otherwise u does.
        branches = {1 if pair[self.norm < 0] > 0 else -1 for pair in starts}
        for branch, way in itertools.product(sorted(branches), (1, -1)):
            sign, other = (branch, way) if self.norm < 0 else (way, branch)
            size, scaled = difference({}, u, -sign), difference({}, v, -other * radius)
            rows = [
                make_row("tail", size, radius + 1, None),
                make_row("tail", difference(scaled, size, least), 0, None),
            ]
            yield [*rows, make_row("tail", difference(scaled, size, most + 1), None, 0)]


class _Orbits(NamedTuple):
    """A unit that keeps a hyperbola's integer points, and the least pair of each orbit."""

    step: Pair
    starts: list[Pair]


def _orbits(conic: Conic) -> _Orbits:
    delta, starts = conic.delta, set()
    pairs = solutions(delta, conic.norm)
    first = unit(delta) if pairs else (1, 0)
    step = times(first, first, delta)
    for pair in pairs | {times(pair, first, delta) for pair in pairs}:
        if conic.point(pair) is not None:
            for way in (step, (step[0], -step[1])):
                while abs((following := times(pair, way, delta))[1]) < abs(pair[1]):
                    pair = following
            starts.add(pair)
    return _Orbits(step, sorted(starts))


def _walk(conic: Conic, orbits: _Orbits, below: int, radius: int) -> Iterator[dict[str, int]]:
    """Yield the points with |u| in a range; along an orbit, it grows in both directions from the start."""
    step, found = orbits.step, set()
    for pair, way in itertools.product(orbits.starts, (step, (step[0], -step[1]))):
        while abs(pair[1]) <= radius:
            found.add(pair)
            pair = times(pair, way, conic.delta)
    pairs = sorted((pair for pair in found if abs(pair[1]) > below), key=lambda pair: (abs(pair[1]), pair))
    return filter(None, map(conic.point, pairs))


def _may_have_point(model: Model) -> bool:
    tightened = propagated(model)
    return tightened is not None and Simplex(tightened).make_feasible()


def _run_hyperbola(turn: Turn, conic: Conic, others: list[Row]) -> None:
    model, orbits = turn.structure.model, OWN_PROCESS.call(_orbits, conic, clock=turn.clock)
    ends = [
        end for each in (*model.variables.values(), *(row[2:] for row in others)) for end in each[:2] if end
    ]
    most = _FURTHER_BITS + 4 * max(int(n).bit_length() for n in (orbits.step[0], conic.norm, *ends))
    below, radius, evidence = -1, 2**16 + abs(conic.norm), Evidence.SEARCH
    while radius.bit_length() <= 2 * most:
        points = _walk(conic, orbits, below, radius)
        evidence = min(evidence, solve_cases(turn, (at_point(others, point) for point in points)))
        tails = (
            Model(model.variables, [*others, *better_rows(turn), *rows])
            for rows in conic.tails(radius, orbits.starts)
        )
        if turn.is_settled() or not any(
            OWN_PROCESS.call(_may_have_point, tail, clock=turn.clock) for tail in tails
        ):
            return report_cases(turn, [], evidence)
        below, radius = radius, radius**2
    cause = "the objective may improve along them without end"
    if not turn.structure.has_point:
        cause = f"none of up to {most:,} bits meets the other rows"
    names = shorten(" and ".join(conic.names))
    raise Undecided(f"the equation in {names} has infinitely many solutions, and {cause}; give them bounds")


def _position(model: Model) -> int | None:
    """Return the first row that is a conic in a large box. A pair of lines is left to factoring."""
    is_open = bool(unbounded_names(model))
    for position, row in enumerate(model.rows):
        if len(row.terms) > 5 or not degree(row.terms) == len(names := names_in(row.terms)) == 2:
            continue
        # Beside other variables without bounds, no method could try a small box either.
        is_worthwhile = is_large(names, model) or (
            is_open and all(span(model.variables[x]) > 1 for x in names)
        )
        if is_worthwhile and is_equation(row, model) and not Conic(row).is_reducible():
            return position
    return None


def _plan(structure: Structure, request: Request) -> Plan | None:
    if structure.products and structure.fact(_position) is not None:
        return Plan(cost=0.15, seconds=16, evidence=Evidence.SEARCH, role=Role.PROVER)
    return None


def _run(turn: Turn) -> None:
    model, position = turn.structure.model, turn.structure.fact(_position) or 0
    conic, others = Conic(model.rows[position]), model.rows[:position] + model.rows[position + 1 :]
    if not conic.delta:
        families = OWN_PROCESS.call(
            conic.families, primed(f"behind {conic.names[0]}", model.variables), clock=turn.clock
        )
        report_cases(turn, (Case(others, values) for values in families))
    elif conic.norm and conic.delta > 0 and not is_square(conic.delta):
        _run_hyperbola(turn, conic, others)
    else:
        pairs = (
            OWN_PROCESS.call(solutions, conic.delta, conic.norm, clock=turn.clock) if conic.norm else [(0, 0)]
        )
        report_cases(turn, (at_point(others, point) for point in map(conic.point, sorted(pairs)) if point))


METHOD = Method("conics", "the solution of a quadratic equation", _plan, _run, is_solver=False)
