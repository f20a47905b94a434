"""The narrowest rounding of an objective that has the same optimal points.

Most roundings fail at a *rival*, a point that has refuted an earlier one.
The others go to the solver, which proves what :mod:`polykern.certificates.stages` asks, or finds a new rival.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from polykern.certificates.stages import blend
from polykern.core.clock import Clock, TimeUp
from polykern.core.errors import OutOfReachError, SolverError
from polykern.core.intervals import without_binary_powers
from polykern.core.model import (
    BINARY,
    Model,
    Monomial,
    Row,
    Terms,
    cost_at,
    evaluate,
    is_feasible,
    objective_row,
)
from polykern.core.numbers import Number, integers, simplest
from polykern.lp.highs import HighsModel
from polykern.solving.method import Request
from polykern.solving.solver import Answer, solve_model

Stage = dict[str, Any]
# The scales that are tried at each width, and how many of them may go to the solver.
_SCALES, _SEARCHES = 48, 5
_DIRECTED_SEARCHES = 40
# The ratios of a proof are this many bits outside those that the rivals show.
_ROOM = 3


def _solved(model: Model, request: Request, clock: Clock, to_beat: Mapping[str, Number] | None) -> Answer:
    try:
        return solve_model(model, request, max(0, clock.left()), False, to_beat)
    except SolverError as error:
        raise OutOfReachError(str(error)) from None


def _points_of(answer: Answer) -> Iterator[Mapping[str, Number]]:
    """Yield points ever further along an answer's ray, and its own."""
    ray = answer.certificate and answer.certificate._data["answer"].get("ray")
    for t in (1 << (1 << k) for k in range(4, 14) if ray):
        yield {name: sum(a * t**n for n, a in enumerate(values)) for name, values in ray.items()}  # type: ignore[union-attr]
    yield from filter(None, [answer.point])


def _logarithm(value: Number) -> int:
    return value.numerator.bit_length() - value.denominator.bit_length()


def _magnitude(terms: Terms) -> int:
    return max((_logarithm(value) for key, value in terms.items() if key), default=0)


class Argmin:
    """An optimal point of a model, and its rivals. Raises ``OutOfReachError`` if none is proved in time."""

    def __init__(self, model: Model, clock: Clock) -> None:
        self.model, self.clock, self._sense = model, clock, -1 if model.maximize else 1
        answer = _solved(model, Request(), clock.part(1 / 3), None)
        if answer.status != "optimal" or answer.point is None:
            raise OutOfReachError(f"the program is {answer.status}" if answer.proved else answer.reason)
        self.point = answer.point
        #: Each has its loss, and by how much each monomial's cost differs from that at the optimal point.
        self._rivals: list[tuple[Number, Mapping[str, Number], dict[Any, Number]]] = []
        #: Whether some objective was neither proved nor refuted.
        self.is_cut_short, self.searches = False, 0

    def _shifts(self, point: Mapping[str, Number], known: dict[Any, Number], terms: Terms) -> list[Number]:
        for key in terms.keys() - known.keys():
            known[key] = self._sense * (evaluate({key: 1}, point) - evaluate({key: 1}, self.point))
        return [known[key] for key in terms]

    def _ratios(self, terms: Terms) -> list[int] | None:
        """Return log₂ of each rival's loss over its loss under other terms; ``None`` if one refutes those."""
        ratios = []
        for place, (loss, point, known) in enumerate(self._rivals):
            new = sum(a * b for a, b in zip(terms.values(), self._shifts(point, known, terms)) if b)
            if new < 0 or (new > 0) != (loss > 0):
                self._rivals.insert(0, self._rivals.pop(place))
                return None
            ratios += [_logarithm(Fraction(loss) / new)] if loss else []
        return ratios

    def stage(self, terms: Terms) -> Stage | None:
        """Return the proof that some terms have the same optimal points, or ``None``."""
        proofs: dict[bool, tuple[Number, Any]] = {}
        scale = _magnitude(self.model.objective or {}) - _magnitude(terms)
        clock = self.clock.part(1 / 2)
        while len(proofs) < 2:
            if (ratios := self._ratios(terms)) is None:
                return None
            is_upper, self.searches = not proofs, self.searches + 1
            exponent = max([scale, *ratios]) + _ROOM if is_upper else min([scale, *ratios]) - _ROOM
            ratio = simplest(Fraction(2) ** exponent)
            blended = blend(self.model, terms, ratio, is_upper)
            answer = _solved(blended, Request(certificate=True), clock, self.point)
            better = (x for x in _points_of(answer) if cost_at(blended, x) < cost_at(blended, self.point))
            if (rival := next((x for x in better if is_feasible(self.model, x)), None)) is not None:
                self._rivals.insert(
                    0, (cost_at(self.model, rival) - cost_at(self.model, self.point), rival, {})
                )
            elif answer.status == "optimal" and answer.certificate is not None:
                proofs[is_upper] = ratio, answer.certificate._data["answer"]["proof"]
            else:
                self.is_cut_short = True
                raise TimeUp
        ends, proved = zip(proofs[False], proofs[True])
        point = {name: value for name, value in self.point.items() if value}
        return {
            "rule": "argmin",
            "terms": list(terms.items()),
            "point": point,
            "ratios": ends,
            "proofs": proved,
        }

    def narrowest(self, objective: Terms, most_bits: int) -> Stage | None:
        """Return the narrowest rounding to nearest that is proved, of at most so many bits."""
        scaled, low, high, best = _Scaled(objective, self.model), 0, most_bits + 1, None
        # Doubling and bisection soon prove some width, and find the rivals that refute most narrower ones.
        while high - low > 1 and not self._is_late():
            bits, stage = min(2 * low or 1, (low + high) // 2), None
            with contextlib.suppress(TimeUp):
                stage = self.stage(scaled.terms(scaled.rounded(next(_tops(bits)))))
            low, high, best = (low, bits, stage) if stage else (bits, high, best)
        for bits in range(1, high):
            with contextlib.suppress(TimeUp):
                if not self._is_late() and (stage := self._nearest(scaled, bits)):
                    return stage
        return best

    def _is_late(self) -> bool:
        self.is_cut_short |= self.clock.left() <= 0
        return self.clock.left() <= 0

    def _nearest(self, scaled: _Scaled, bits: int) -> Stage | None:
        last = self.searches + _SEARCHES
        for top in _tops(bits):
            if stage := self.stage(scaled.terms(scaled.rounded(top))):
                return stage
            if self.searches >= last or self._is_late():
                break
        return None

    def within(self, objective: Terms, bits: int) -> Stage | None:
        """Return a rounding to at most so many bits: to nearest, or with few coefficients the other way."""
        scaled = _Scaled(objective, self.model)
        try:
            return (
                self._nearest(scaled, bits)
                or self._directed(scaled, bits)
                or self.narrowest(objective, bits - 1)
            )
        except TimeUp:
            return None

    def _directed(self, scaled: _Scaled, bits: int) -> Stage | None:
        """Let an integer program choose the coefficients that are rounded up, so that all rivals lose."""
        tops, last = _tops(bits), self.searches + _DIRECTED_SEARCHES
        top, favour = next(tops), 1 / 64
        while self.searches < last and not self._is_late():
            floors, parts = scaled.parts(top)
            ups: dict[int, Monomial] = {
                place: ((f"up{place}", 1),) for place, part in enumerate(parts) if part
            }
            rows, pull = [], np.zeros(len(parts))
            for loss, point, known in self._rivals:
                shifts = self._shifts(point, known, dict.fromkeys(scaled.keys, 1))
                base = sum(a * b for a, b in zip(floors, shifts))
                terms = {key: shifts[place] for place, key in ups.items() if shifts[place]}
                rows += [Row("rival", terms, (loss > 0) - base, None if loss else -base)] * bool(
                    terms or base or loss
                )
                pull += np.array([(n > 0) - (n < 0) for n in shifts]) * bool(loss) / len(self._rivals)
            # Each failure gives more weight to a wide lead over the rivals, and less to a small error.
            costs = {key: round(1000 * (1 - 2 * parts[k] - favour * pull[k])) or 1 for k, key in ups.items()}
            chosen = _guess(Model({key[0][0]: BINARY for key in ups.values()}, rows, dict(costs)))
            if chosen is None:
                if not (top := next(tops, Fraction(0))):
                    break
            elif stage := self.stage(
                scaled.terms([n + chosen.get(f"up{k}", 0) for k, n in enumerate(floors)])
            ):
                return stage
            favour = min(1000, favour * 1.5)
        return None


def _guess(model: Model) -> Mapping[str, Number] | None:
    """Return a good point of a linear 0/1 program, if HiGHS finds one in a few nodes."""
    found: list[list[float]] = []
    if model.variables:
        highs = HighsModel(model, True, {"mip_max_nodes": 20, "mip_rel_gap": 0.05})
        highs.branch_and_bound(found.append, lambda _: False)
    point = dict(zip(model.variables, map(round, found[-1]))) if found else None
    return point if point is not None and is_feasible(model, point) else None


def _tops(bits: int) -> Iterator[Fraction]:
    """Yield values for the largest coefficient that round to this width, that of plain rounding first."""
    most, least = (1 << bits) - 1, 1 << bits - 1
    spread = (Fraction(2 * most + 1, 2) - Fraction(least * (2 * k + 1), 2 * _SCALES) for k in range(_SCALES))
    return iter(dict.fromkeys([Fraction(most), Fraction(least), *spread]))


class _Scaled:
    """The coefficients of an objective as shares of the largest."""

    def __init__(self, objective: Terms, model: Model) -> None:
        terms = objective_row(without_binary_powers(objective, model.variables)).terms
        self.keys, self._weights = list(terms), integers(list(terms.values()))
        self._largest = max(map(abs, self._weights), default=1)

    def rounded(self, top: Fraction) -> list[int]:
        """Round to nearest, and a half to even, at the scale that makes the largest coefficient ``top``."""
        unit, above = self._largest * top.denominator, top.numerator
        pairs = (divmod(2 * weight * above + unit, 2 * unit) for weight in self._weights)
        return [n - (not rest and n & 1) for n, rest in pairs]

    def parts(self, top: Fraction) -> tuple[list[int], list[float]]:
        """Return the integer parts and the fractional ones, at a scale where neither rounding is too wide."""
        pairs = [divmod(weight * math.floor(top), self._largest) for weight in self._weights]
        return [n for n, _ in pairs], [rest / self._largest for _, rest in pairs]

    def terms(self, coefficients: list[Any]) -> Terms:
        """Return the objective with these coefficients, less their common divisor."""
        divisor = math.gcd(*coefficients)
        return {key: n // divisor for key, n in zip(self.keys, coefficients) if n}
