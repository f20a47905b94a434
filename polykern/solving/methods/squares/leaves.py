"""Rounding a dual solution in doubles to the identity in integers that the checker decides."""

from __future__ import annotations

import math

import numpy as np

from polykern.certificates.answers.leaves import Leaf
from polykern.lp.equations import Array
from polykern.solving.methods.squares.relaxation import SINGULAR, FloatingForm, Relaxation, merging


def squares_leaf(relaxation: Relaxation, form: FloatingForm, loss: float) -> Leaf:
    """Return the leaf of a relaxation's bound, in enough digits that rounding costs less than ``loss``."""
    assert relaxation.dual is not None
    (slack, face, sums, products, (of_sums, of_products, of_rows)), spins = relaxation.dual, relaxation.spins
    identity = np.eye(len(spins))
    multiples = [(products, 2 * of_products), (np.outer(form.quadratic, [1, 0]), 2 * of_rows)]
    if face is not None:
        # What lies outside the face is a sum of equations times linear forms.
        equations, projector = form.linear[form.equations[:, 0]] @ merging(relaxation.ties), face @ face.T
        factors = np.linalg.pinv(equations.toarray().T, SINGULAR) @ slack @ (identity + projector)
        multiples += _equation_products(form.equations, spins, factors)
        slack = projector @ slack @ projector
    slack = slack + loss / len(spins) / 4 * identity
    bits = max(1, math.ceil(math.log2(2 * len(spins) * np.sqrt(slack.diagonal()).sum() / loss)))
    bits = max(bits, math.ceil(math.log2(30 * (1 + len(sums) + len(spins) * len(form.shifts)) / loss) / 2))
    lower = np.rint(np.ldexp(np.linalg.cholesky(slack), bits)).astype(np.int64).tolist()
    shift = max(form.shift, 2 * max(form.shifts))

    def whole(values: Array) -> list[int]:
        return list(map(int, np.rint(np.ldexp(values, 2 * bits)).tolist()))

    rows, columns = np.nonzero(sums)
    literals = (2 * spins[columns] + (sums[rows, columns] < 0)).tolist()
    ends = np.cumsum(np.bincount(rows, minlength=len(sums))).tolist()
    groups = zip(whole(2 * of_sums), [0, *ends], ends)
    return {
        "unit": 1 << 2 * bits + shift - form.shift,
        "weight": 1 << shift,
        "spins": spins.tolist(),
        "forms": [" ".join(map(str, row[: place + 1])) for place, row in enumerate(lower)],
        "sums": ",".join(" ".join(map(str, [n, *literals[start:end]])) for n, start, end in groups if n),
        "products": ",".join(
            f"{factor} {shift - form.shifts[first] - form.shifts[second]} {first} {second}"
            for pairs, values in multiples
            for (first, second), factor in zip(pairs.tolist(), whole(values))
            if factor
        ),
    }


def _equation_products(equations: Array, spins: Array, forms: Array) -> list[tuple[Array, Array]]:
    """Write each equation times a linear form as one of its sides times bounds, and a side times 1."""
    bounds, sizes = 2 * spins[1:] - (forms[:, 1:] > 0), np.abs(forms[:, 1:])
    pairs = np.column_stack([np.repeat(equations[:, 0], bounds.shape[1]), bounds.ravel()])
    rests = forms[:, 0] - sizes.sum(axis=1)
    sides = np.where(rests > 0, equations[:, 0], equations[:, 1])
    return [(pairs, sizes.ravel()), (np.outer(sides, [1, 0]), np.abs(rests))]
