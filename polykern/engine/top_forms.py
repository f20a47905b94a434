"""Once a gap is in sight: the smallest top form that follows the row, and the rest that breaks its ties."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from flint import fmpz_mat

from polykern.certificates.gap import Embedding, follows, signed
from polykern.certificates.question import bits, dot
from polykern.certificates.ranged_forms import Form
from polykern.engine.effort import Effort
from polykern.engine.integer_matrices import nearest, projection, rows_of
from polykern.engine.levels import reach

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
    sizes = [
        high - low if embedding.centred else 2 * reach(column)
        for column in columns
        for low, high, _ in [column]
    ]
    halves = np.array([scale * size / radius for scale, size in zip(embedding.scales, sizes)])
    body = np.abs(duals[:, : len(columns)]) * halves
    if norm is not None and not embedding.centred:
        shares = np.clip(norm / max(map(reach, columns)) - np.arange(len(columns)), 0, 1)
        body = -np.sort(-body, axis=1) * shares
    return body.sum(axis=1) + np.abs(duals[:, len(columns) : -1]).max(axis=1) * (
        embedding.scales[-1] / radius
    )


def small_top(
    rest: Form,
    indices: list[int],
    embedding: Embedding,
    basis: Any,
    ties: int,
    frame: Any,
    triangle: Any,
    effort: Effort,
) -> tuple[list[int], list[int]] | None:
    """Return a form that vanishes on the ties and follows the probe, and its ratio to the probe.

    For each of many scales, Babai's nearest plane rounds the scaled probe into the dual lattice.
    """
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
    ranked = dict.fromkeys(
        tuple(values[s].tolist()) for s in passing[np.argsort(duals[passing, -1], kind="stable")][:400]
    )
    probe = _dual(signed(embedding.probe.weights, embedding.probe.sides), embedding)
    scale = embedding.radius << bits(embedding.probe.weights) + 16
    for chosen in list(ranked)[:_EXACT_TRIES]:
        top = [
            entry for (entry,) in rows_of(basis.solve(fmpz_mat(width, 1, [int(value) for value in chosen])))
        ]
        unit = nearest(scale * dot(_dual(top, embedding), probe), dot(probe, probe))
        form = Form(rest.question).add(scale, dict(zip(indices, top)), [-t for t in top[len(indices) :]])
        if unit > 0 and follows(form, unit, indices, embedding):
            return top, [scale, unit]
    return None


def rest_of(
    rest: Form, indices: list[int], embedding: Embedding, basis: list[list[int]], ties: int
) -> list[int]:
    """Return short weights and sides that equal the row on the first ``ties`` vectors of the basis."""
    row = signed([rest.weights[index] for index in indices], rest.sides)
    if not any(dot(row, vector) for vector in basis[:ties]):
        return [0] * len(row)
    vanishing = rows_of(fmpz_mat(basis).inv().transpose())[ties:]
    reduced, transform = fmpz_mat([_dual(form, embedding) for form in vanishing]).lll(transform=True)
    factors, denominator = projection(rows_of(reduced), _dual(row, embedding))
    (dropped,) = rows_of(
        fmpz_mat([[nearest(f, denominator) for f in factors]]) * transform * fmpz_mat(vanishing)
    )
    kept = [old - part for old, part in zip(row, dropped)]
    return signed(kept[: len(indices)], kept[len(indices) :])
