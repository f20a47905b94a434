"""Finding a level by lattice reduction: one round of Frank and Tardos, with a gap for an error below 1.

The row's bits are fed to LLL a few at a time, until enumeration can show that every test vector near a side
is a tie. The leading form is then the shortest vector of the dual lattice that follows the row. Floating
point only steers; :mod:`polykern.certificates.levels` decides, and explains the lattice.

A long basis is also flattened: each round moves vectors forward to wherever that most lowers the sum of the
squared Gram-Schmidt lengths (the deep insertions of Schnorr and Euchner, 1994, chosen by that sum).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, takewhile
from typing import Any, NamedTuple

import numpy as np
from flint import fmpz_mat

from polykern.certificates.levels import Embedding, Form, follows, may_tie, probe_of, signed
from polykern.certificates.steps import LatticeGap, Level
from polykern.certificates.subproblem import bits, dot
from polykern.compression.engine.integer_matrices import nearest, projection, rows_of
from polykern.compression.engine.job import Effort, Job
from polykern.compression.engine.levels import reach

# An insertion must lower the sum by this share.
_GAIN = 1e-6
_EXACT = 2.0**40


def flattening(triangle: Any) -> tuple[list[list[int]], int] | None:
    """Return a unimodular transform for a lower-triangular basis and the rounds it took, or ``None``."""
    count = len(triangle)
    work = np.hstack([triangle, np.eye(count)])
    rounds = 0
    while rounds < 10 * count and (last := _insert(work, count)):
        rounds += 1
        for j in range(last, -1, -1):
            factors = np.rint(work[j + 1 :, j] / work[j, j])
            (rows,) = np.nonzero(factors)
            work[j + 1 + rows] -= factors[rows, None] * work[j]
        if not np.abs(work[:, count:]).max() < _EXACT:
            return None
    return (work[:, count:].astype(np.int64).tolist(), rounds) if rounds else None


def _insert(work: Any, count: int) -> int:
    """Make the best insertions that do not overlap; return the last position that changed, or 0."""
    squares = work[:, :count] ** 2
    lengths = np.diagonal(squares)
    projected = np.cumsum(squares[:, ::-1], axis=1)[:, ::-1]
    # Swapping a vector past position j changes the sum by this much.
    steps = np.tril(squares * (1 - lengths / np.maximum(projected, 1e-300)), -1)
    changes = np.cumsum(steps[:, ::-1], axis=1)[:, ::-1]
    targets, best = changes.argmin(axis=1), changes.min(axis=1)
    moved, last, least = np.zeros(count, bool), 0, -_GAIN * lengths.sum()
    for k in np.argsort(best, kind="stable").tolist():
        if not best[k] < least:
            break
        span = slice(targets[k], k + 1)
        if not moved[span].any():
            moved[span], last = True, max(last, k)
            work[span] = np.roll(work[span], 1, axis=0)
            work[span.start :, span] = work[span.start :, span] @ np.linalg.qr(work[span, span].T)[0]
    return last


_EXACT_TRIES = 12


def _dual(form: Sequence[int], embedding: Embedding) -> list[int]:
    """Return a multiple of a form in the embedding's coordinates, where length is spread on the box."""
    columns, unit = embedding.probe.columns, max(embedding.scales) << 10
    centre = dot(form, (low + high for low, high, _ in columns)) * embedding.centred
    body = [entry * (unit // scale) for entry, scale in zip(form, embedding.scales[:-1])]
    return body + [(centre + 2 * entry) * (unit // embedding.scales[-1]) for entry in form[len(columns) :]]


def _errors(duals: Any, embedding: Embedding) -> Any:
    """Estimate the most that each dual vector, less its part along the probe, takes on a test vector."""
    columns, radius, norm = embedding.probe.columns, embedding.radius, embedding.probe.norm
    sizes = [column.high - column.low if embedding.centred else 2 * reach(column) for column in columns]
    halves = np.array([scale * size / radius for scale, size in zip(embedding.scales, sizes)])
    body = np.abs(duals[:, : len(columns)]) * halves
    if norm is not None and not embedding.centred:
        shares = np.clip(norm / max(map(reach, columns)) - np.arange(len(columns)), 0, 1)
        body = -np.sort(-body, axis=1) * shares
    of_sides = np.abs(duals[:, len(columns) : -1]).max(axis=1)
    return body.sum(axis=1) + of_sides * (embedding.scales[-1] / radius)


def small_leading_form(
    remainder: Form, state: _ReducedLattice, effort: Effort
) -> tuple[list[int], list[int]] | None:
    """Return a form that vanishes on the ties and follows the probe, and its ratio to the probe.

    For each of many scales, Babai's nearest plane rounds the scaled probe into the dual lattice.
    """
    indices, embedding, ties = state.indices, state.embedding, state.ties
    frame, triangle = state.frame, state.triangle
    width, lengths = len(triangle), np.abs(np.diagonal(triangle))[ties:]
    least, most = math.log2(0.5 / lengths.max()), math.log2(2 * width / lengths.min())
    scales = np.exp2(np.linspace(least, most, int(min(most - least, 12) * effort.scales)))
    coordinates, values = np.zeros((len(scales), width)), np.zeros((len(scales), width))
    for i in range(ties, width):
        earlier = np.einsum("sj,j->s", coordinates[:, ties:i], triangle[i, ties:i])
        values[:, i] = np.rint(earlier + triangle[i, i] * frame[-1, i] * scales)
        coordinates[:, i] = (values[:, i] - earlier) / triangle[i, i]
    duals = np.einsum("sj,ij->si", coordinates, frame)
    (passing,) = np.nonzero(_errors(duals, embedding) < duals[:, -1])
    best = passing[np.argsort(duals[passing, -1], kind="stable")][:400]
    ranked = dict.fromkeys(tuple(values[s].tolist()) for s in best)
    probe = _dual(signed(embedding.probe.weights, embedding.probe.sides), embedding)
    scale = embedding.radius << bits(embedding.probe.weights) + 16
    for chosen in list(ranked)[:_EXACT_TRIES]:
        (leading,) = rows_of(state.basis.solve(fmpz_mat(width, 1, list(map(int, chosen)))).transpose())
        unit = nearest(scale * dot(_dual(leading, embedding), probe), dot(probe, probe))
        sides = [-entry for entry in leading[len(indices) :]]
        form = Form(remainder.subproblem).add(scale, dict(zip(indices, leading)), sides)
        if unit > 0 and follows(form, unit, indices, embedding):
            return leading, [scale, unit]
    return None


def remainder_of(
    remainder: Form, indices: list[int], embedding: Embedding, basis: list[list[int]], ties: int
) -> list[int]:
    """Return short weights and sides that equal the row on the first ``ties`` vectors of the basis."""
    row = signed([remainder.weights[index] for index in indices], remainder.sides)
    if not any(dot(row, vector) for vector in basis[:ties]):
        return [0] * len(row)
    vanishing = rows_of(fmpz_mat(basis).inv().transpose())[ties:]
    reduced, transform = fmpz_mat([_dual(form, embedding) for form in vanishing]).lll(transform=True)
    factors, denominator = projection(rows_of(reduced), _dual(row, embedding))
    rounded = fmpz_mat([[nearest(factor, denominator) for factor in factors]])
    (dropped,) = rows_of(rounded * transform * fmpz_mat(vanishing))
    kept = [old - part for old, part in zip(row, dropped)]
    return signed(kept[: len(indices)], kept[len(indices) :])


# A vector counts as a tie if the row is this many bits below the gap on it.
_TIE_BITS = 10
# Depths at which a leading form is sought, once a gap is in sight.
_TRIES = 24


def entropy(remainder: Form, indices: list[int]) -> list[float]:
    """Return, for each prefix of some columns, about the logarithm of the number of its test vectors."""
    columns, norm = remainder.subproblem.columns, remainder.subproblem.norm
    sums = accumulate(math.log2(columns[index].high - columns[index].low + 1) for index in indices)
    if norm is None:
        return list(sums)
    return [min(box, math.log2(math.comb(n + norm, n)) + min(n, norm)) for n, box in enumerate(sums, 1)]


class _ReducedLattice(NamedTuple):
    """The lattice with the row's bits fed down to ``2**depth``, reduced."""

    depth: int
    shift: int
    indices: list[int]
    embedding: Embedding
    basis: Any
    ties: int = 0
    #: The images of the basis are ``triangle @ frame.T``, in units of the probe's radius.
    frame: Any = None
    triangle: Any = None
    promising: bool = False


class _Feeder:
    """Reduces the lattice at any depth, starting from a basis that was reduced at a depth nearby."""

    def __init__(self, remainder: Form, order: list[int], outside: list[int], whole: bool, job: Job) -> None:
        self.remainder, self.order, self.outside, self.whole, self.job = remainder, order, outside, whole, job

    def window(self, depth: int) -> int:
        """Count the columns that are not negligible at this depth."""
        if self.whole:
            return len(self.order)
        negligible = (n for n, size in enumerate(self.outside) if n and size.bit_length() < depth)
        return next(negligible, len(self.order))

    def at(self, depth: int, near: _ReducedLattice | None) -> _ReducedLattice:
        indices = self.order[: max(self.window(depth), len(near.indices) if near else 0)]
        shift, embedding = self._embedding(depth, indices)
        count, width = len(indices), len(indices) + len(self.remainder.sides)
        rows = units = [[int(i == j) for j in range(width)] for i in range(width)]
        if near is not None:
            old = len(near.indices)
            rows = [row[:old] + [0] * (count - old) + row[old:] for row in near.basis.tolist()]
            rows += units[old:count]
        basis = fmpz_mat(rows)
        images, transform = (basis * fmpz_mat([embedding.image(unit) for unit in units])).lll(transform=True)
        self.job.work.add(150 + width**4 // 150 + 3 * width**2)
        state = self._judged(_ReducedLattice(depth, shift, indices, embedding, transform * basis), images)
        # A flatter basis lengthens the last vectors by about a hundredth of a bit for each dimension.
        tail = state.triangle[state.ties :, state.ties :] / _reach(embedding)
        effort = self.job.effort
        worth = len(tail) >= effort.flattened and _is_promising(tail * 2 ** (len(tail) / 100), effort)
        if worth and (found := flattening(tail)):
            self.job.work.add(found[1] * width**2 // 2)
            better = fmpz_mat(units[: state.ties] + [[0] * state.ties + row for row in found[0]])
            images, transform = (better * images).lll(transform=True)
            flat = self._judged(state._replace(basis=transform * better * state.basis), images)
            return flat if flat.promising or not state.promising else state
        return state

    def _judged(self, state: _ReducedLattice, images: Any) -> _ReducedLattice:
        """Orthogonalise in floating point, and guess whether the basis shows a gap."""
        width, radius = images.nrows(), state.embedding.radius
        floats = np.array([int(entry) / radius for entry in images.entries()]).reshape(width, width + 1)
        frame, upper = np.linalg.qr(floats.T)
        scaled, ties = upper.T / _reach(state.embedding), self._ties(state.basis, state.indices, state.depth)
        while ties and abs(scaled[ties - 1, ties - 1]) > 1.01:
            ties -= 1
        promising = ties < width and _is_promising(scaled[ties:, ties:], self.job.effort)
        return state._replace(ties=ties, frame=frame, triangle=upper.T, promising=promising)

    def _embedding(self, depth: int, indices: list[int]) -> tuple[int, Embedding]:
        subproblem = self.remainder.subproblem
        columns = [subproblem.columns[index] for index in indices]
        total = sum(map(reach, columns))
        radius_bits = (8 * (total + 1)).bit_length()
        shift, radius = max(0, depth - radius_bits), 1 << radius_bits
        # A small norm confines the test vectors to a ball around 0; otherwise the box's centre is better.
        squares = (subproblem.norm or total) * max(map(reach, columns))
        centred = subproblem.norm is None or 4 * squares >= sum((high - low) ** 2 for low, high, _ in columns)
        widths = [high - low for low, high, _ in columns]
        if not centred:
            widths = [max(1, math.isqrt(64 * squares // len(columns)))] * len(columns)
        scales = [max(1, radius * (1 if centred else 4) // max(1, width)) for width in widths]
        # Where the zero vector lies at the centre and is a tie, the indicator has nothing to tell apart.
        idle = not any(self.remainder.sides) and not (centred and any(low + high for low, high, _ in columns))
        probe = probe_of(self.remainder, indices, shift)
        return shift, Embedding(probe, [*scales, 1 if idle else radius], radius, centred)

    def _ties(self, basis: Any, indices: list[int], depth: int) -> int:
        """Count the first vectors of the basis on which the row is far below the gap."""
        row = signed([self.remainder.weights[index] for index in indices], self.remainder.sides)
        vectors = ([int(basis[i, j]) for j in range(len(row))] for i in range(len(row)))
        near = list(takewhile(lambda vector: abs(dot(row, vector)) < 1 << max(0, depth - _TIE_BITS), vectors))
        if self.whole and may_tie(near, len(indices)):
            return len(list(takewhile(lambda vector: not dot(row, vector), near)))
        return len(near)


def _reach(embedding: Embedding) -> float:
    """Return the length of the longest test vector near a side, in units of the probe's radius."""
    return math.sqrt(embedding.square_bound() / embedding.radius**2)


def _is_promising(tail: Any, effort: Effort) -> bool:
    """Guess by volumes whether enumeration in the unit ball finds nothing, and soon enough."""
    if np.sqrt((tail * tail).sum(axis=1)).min() <= 1:
        return False
    lengths = [abs(length) for length in np.diagonal(tail).tolist()]
    while lengths and lengths[-1] > 1.01:
        lengths.pop()
    nodes, leaves, volume = 0.0, 0.0, 0.0
    for count, length in enumerate(reversed(lengths), 1):
        volume += math.log(max(length, 1e-300))
        leaves = math.exp(min(40, count / 2 * math.log(math.pi) - math.lgamma(count / 2 + 1) - volume)) / 2
        nodes += leaves
    return nodes <= effort.nodes and (leaves < 0.3 or len(lengths) < 4)


def _longest_window(
    remainder: Form, order: list[int], outside: list[int], whole: bool, lowest: int, effort: Effort
) -> int:
    """Return the most columns on which a gap above ``2**lowest`` can be hoped for."""
    longest = 0
    for count, needed in enumerate(entropy(remainder, order[: effort.longest]), 1):
        if count > effort.speculative_length:
            needed += count * (count / 60 + 0.8)
        room = outside[0].bit_length() - max(lowest, outside[count].bit_length())
        if needed < room and (count == len(order) or not whole):
            longest = count
    return longest


def lattice_levels(remainder: Form, job: Job, to_beat: int | None = None) -> Iterator[Level]:
    """Propose levels, each deeper than the last; with ``to_beat``, on the whole row and of fewer bits."""
    columns, whole = remainder.subproblem.columns, to_beat is not None
    if any(not reach(columns[index]) and columns[index][:2] != (0, 0) for index in remainder.weights):
        return
    masses = {index: abs(weight) * reach(columns[index]) for index, weight in remainder.weights.items()}
    order = sorted((index for index in masses if columns[index].integer), key=lambda index: -masses[index])
    fixed = sum(mass for index, mass in masses.items() if not columns[index].integer)
    outside = list(accumulate((masses[index] for index in reversed(order)), initial=fixed))[::-1]
    # A leading form has about the bits that are fed, plus those of the ranges.
    lowest = max(2, fixed.bit_length(), 0 if to_beat is None else bits(remainder.weights.values()) - to_beat)
    longest = _longest_window(remainder, order, outside, whole, lowest, job.effort)
    if longest < 2 or (whole and fixed):
        return
    feeder = _Feeder(remainder, order, outside, whole, job)
    lowest = max(lowest, (8 * sum(reach(columns[index]) for index in order[:longest]) + 8).bit_length() - 1)
    state, depth, tries = None, outside[0].bit_length(), 0
    while depth > lowest + 1:
        above, count = depth, feeder.window(depth - 8)
        depth = max(lowest + 1, depth - min(48, 4 + count))
        while feeder.window(depth) > longest and depth < above:
            depth += 1
        if depth == above:
            return
        state = feeder.at(depth, state)
        while state.promising and above - depth > 1 + count // 32:
            middle = feeder.at((above + depth) // 2, state)
            state, depth, above = (
                (middle, middle.depth, above) if middle.promising else (state, depth, middle.depth)
            )
        while state.promising:
            if level := _level(remainder, state, job):
                yield level
            depth, tries = depth - 1 - count // 8, tries + 1
            if depth <= lowest or tries == _TRIES or feeder.window(depth) > longest:
                return
            state = feeder.at(depth, state)


def _level(remainder: Form, state: _ReducedLattice, job: Job) -> Level | None:
    count, embedding = len(state.indices), state.embedding
    job.work.add(800 + (count + 1) ** 4 // 40 + job.effort.nodes * 4 * (count > 24))
    if (found := small_leading_form(remainder, state, job.effort)) is None:
        return None
    leading, ratio = found
    basis = rows_of(state.basis)
    gap = LatticeGap(
        shift=state.shift,
        radius=embedding.radius,
        scales=list(embedding.scales),
        centred=embedding.centred,
        ratio=ratio,
        basis=basis,
        ties=state.ties,
    )
    if may_tie(basis[: state.ties], count):
        gap["rest"] = remainder_of(remainder, state.indices, embedding, basis, state.ties)
    sides = [-entry for entry in leading[count:]]
    return Level(columns=state.indices, weights=leading[:count], sides=sides, gap=gap)
