"""Rounding an objective to a number of bits, with a proved loss.

This is the first round of Frank and Tardos, with a bound on the multiplier in place of a bound on the error.

Write the objective as s·v + e, with v the short integers. A point that v finds no worse than another is at
most the spread of e worse. Multiples of the rows, proposed by an LP, bound it on the feasible points.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction

import numpy as np

from polykern.certificates.bounds import Multiple, bounds_meter, combined
from polykern.certificates.certificate import Fit
from polykern.certificates.replay import proved_loss
from polykern.compression.engine.integer_matrices import nearest
from polykern.compression.engine.textbook import multipliers
from polykern.compression.equalities import Equalities, products_for
from polykern.core.errors import InputError
from polykern.core.intervals import monomial_range, without_binary_powers
from polykern.core.model import Domain, Model, Terms, difference, names_in, objective_row
from polykern.core.numbers import (
    Number,
    absolute,
    common_denominator,
    integers,
    rounded_up,
    shorten,
    simplest,
)
from polykern.core.rows import is_bounded
from polykern.lp.deciding import lower_bound
from polykern.lp.highs import FloatingLP
from polykern.presolve.numerics import USEFUL_BIG_M, big_m_of

# Floating point tries this many scales times distinct weights, a block at a time.
_WORK, _BLOCK = 40_000_000, 1 << 18
_MOST_SCALES = 1 << 20
_FLOAT_BITS = 40
# A lattice looks at the weights that matter most.
_LATTICE_WEIGHTS = 20


def best_scale(widths: Mapping[int, int], bits: int) -> Fraction:
    """Return an s for which every weight over s rounds to at most ``bits`` bits, with a small error.

    ``widths`` maps each positive weight to how much its error counts.

    >>> best_scale({1000: 1, 2001: 1, 2999: 1}, 3)
    Fraction(2999, 3)
    """
    largest, limit = max(widths), (1 << bits) - 1

    def error(top: int) -> Fraction:
        misses = (width * abs(w * top - nearest(w * top, largest) * largest) for w, width in widths.items())
        return Fraction(sum(misses), top)

    tops = {limit, *_by_trying(widths, limit), *_by_lattice(widths, limit)}
    return Fraction(largest, min(sorted(tops), key=error))


def _by_trying(widths: Mapping[int, int], limit: int) -> Iterator[int]:
    """Try values for the largest rounded weight, from the limit down; yield the one that looks best."""
    if limit.bit_length() > _FLOAT_BITS:
        return
    largest, widest = max(widths), max(widths.values())
    ratios = np.array([weight / largest for weight in widths])
    shares = np.array([width / widest for width in widths.values()])
    count, step = min(limit, _MOST_SCALES, max(16, _WORK // len(ratios))), max(1, _BLOCK // len(ratios))
    tops, errors = limit - np.arange(count), []
    for start in range(0, count, step):
        scaled = tops[start : start + step, None] * ratios
        errors.append((np.abs(scaled - np.rint(scaled)) * shares).sum(axis=1))
    yield int(tops[np.argmin(np.concatenate(errors) / tops)])


def _by_lattice(widths: Mapping[int, int], limit: int) -> Iterator[int]:
    """Yield simultaneous approximations of the weightiest ratios, ever closer, within the limit."""
    largest = max(widths)
    weights = sorted(widths.keys() - {largest}, key=lambda w: (-widths[w], -w))[:_LATTICE_WEIGHTS]
    unit = limit**2 << 40
    probes = [nearest(weight * unit, largest) for weight in weights]
    length, found = limit.bit_length(), set()
    for sharpness in sorted({length * k // 8 for k in range(9)} | {length + 8, length + 16}):
        top = multipliers(probes, unit, max(1, (unit >> sharpness) // limit))[0]
        if 0 < top <= limit and top not in found:
            found.add(top)
            yield top


_LP_WORK = 4_000_000
# The loss is claimed as a short decimal, so that a person can give it to ``verify``.
_LOSS_DIGITS = 4


def fit_objective(model: Model, box: Mapping[str, Domain], bits: int, advice: str) -> Fit:
    """Return the fitted objective with the loss that the box proves; ``advice`` is for a missing bound."""
    goal = without_binary_powers(objective_row(model.objective or {}).terms, box)
    for name in names_in(goal):
        if not is_bounded(box[name]):
            raise InputError(
                f"the objective cannot be fitted to {bits} bits: its variable {shorten(name)} has no bound, "
                f"so rounding could lose any amount; {advice}"
            )
    return _fit(model, goal, [], box, bits, by_rows=False)


def report_better_fits(
    model: Model, box: Mapping[str, Domain], bits: int, listen: Callable[[Fit], object]
) -> None:
    """Pass on fitted objectives whose loss the rows prove."""
    goal = without_binary_powers(objective_row(model.objective or {}).terms, box)
    listen(_fit(model, goal, [], box, bits))
    # A smaller largest coefficient allows a finer scale.
    if subtracted := Equalities(model, box).for_rounding(goal):
        listen(_fit(model, goal, subtracted, box, bits))


def _fit(
    model: Model,
    goal: Terms,
    subtracted: list[Multiple],
    box: Mapping[str, Domain],
    bits: int,
    by_rows: bool = True,
) -> Fit:
    """Round the objective less some multiples of equalities, and prove the loss."""
    zero = combined(subtracted, model.rows, box, bounds_meter(model))
    goal = objective_row(difference(goal, zero)).terms
    terms, scale = _rounded(goal, box, bits)
    above, below = _multiples(model, difference(goal, terms, scale), box) if by_rows else ([], [])
    above += subtracted
    below += [multiple._replace(factor=-multiple.factor) for multiple in subtracted]
    whole = [(key, int(value)) for key, value in terms.items()]
    fit = Fit(terms=whole, scale=scale, above=above, below=below, loss=0)
    fit["loss"] = rounded_up(proved_loss(model, fit, box), _LOSS_DIGITS)
    return fit


def _rounded(goal: Terms, box: Mapping[str, Domain], bits: int) -> tuple[Terms, Number]:
    """Return short integer terms and their scale. A term that cannot change is left out."""
    widths = {key: (high or 0) - (low or 0) for key in goal for low, high in [monomial_range(key, box)]}
    goal = {key: value for key, value in goal.items() if widths[key]}
    if not goal:
        return {}, 1
    by_weight: dict[int, int] = {}
    for weight, width in zip(integers(list(goal.values())), integers([widths[key] for key in goal])):
        by_weight[abs(weight)] = by_weight.get(abs(weight), 0) + width
    scale = best_scale(by_weight, bits) / common_denominator(goal.values())
    nearest = {value: round(value / scale) for value in set(goal.values())}
    rounded = {key: nearest[value] for key, value in goal.items()}
    divisor = math.gcd(*rounded.values())
    return {key: value // divisor for key, value in rounded.items() if value}, simplest(scale * divisor)


def _multiples(
    model: Model, error: Terms, box: Mapping[str, Domain]
) -> tuple[list[Multiple], list[Multiple]]:
    """Return multiples of rows that bound the error from above, and its negative, where they gain."""
    positions = [k for k, row in enumerate(model.rows) if big_m_of(row, box) < USEFUL_BIG_M]
    sources = [(k, "", model.rows[k]) for k in positions]
    sources += products_for(error, positions, model.rows, box)
    found: list[list[Multiple]] = [[], []]
    if not sources or not error:
        return found[0], found[1]
    # The LP's tolerances are absolute, so it gets the error in units of its largest coefficient.
    unit = Fraction(max(absolute(value) for value in error.values()))
    program = FloatingLP(Model(dict(box), [row for _, _, row in sources], error), _LP_WORK)
    for place, sign in enumerate((-1, 1)):
        terms = {key: sign * value for key, value in error.items()}
        rounded = {key: simplest(Fraction(round(n / unit * 2**20), 2**20)) for key, n in terms.items()}
        program.minimize(rounded)
        best = lower_bound(terms, [], model.rows, box) or 0
        for attempt in (program.multiples, program.exact_multiples):
            multiples = [Multiple(sources[k][0], n * unit, sources[k][1]) for k, n, _ in attempt() or []]
            bound = lower_bound(terms, multiples, model.rows, box)
            if bound is not None:
                found[place] = multiples if bound > best else []
                break
    return found[0], found[1]
