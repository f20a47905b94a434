"""Rounding weights to a given width: the search for a scale at which they lose the least.

This is the first round of Frank and Tardos, with a bound on the multiplier in place of a bound on the error.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction

import numpy as np

from polykern.engine.diophantine import multipliers
from polykern.engine.integer_matrices import nearest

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
