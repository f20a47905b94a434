"""Compressing a region whose numbers are too large for a solver."""

from __future__ import annotations

import contextlib
import dataclasses

from polykern.certificates.compressions import check
from polykern.core.clock import TimeUp
from polykern.core.errors import LimitError, SolverError
from polykern.core.model import Model, Row, model_bits, row_bits
from polykern.core.rows import plain
from polykern.reasoning.solver_limits import TOLERANCE_BITS, largest
from polykern.solving.adapting.backend import PRESOLVED, Backend, Sizes
from polykern.solving.adapting.sizes import fits_whole
from polykern.solving.method import OWN_PROCESS, Turn

_SHARE = 1 / 3  # of the time left, for each effort that is tried


def compressed(model: Model, effort: str) -> Model:
    """Compress, and have the checker agree: a claim of optimality rests on this step."""
    from polykern.compression.compressor import compress_model
    from polykern.compression.options import Options

    result = compress_model(model, Options(effort), progress=False)
    check(model, result.model, result.certificate)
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
        process = backend.process if effort == "fast" and backend.process else OWN_PROCESS
        with contextlib.suppress(TimeUp, LimitError, SolverError):
            result = process.call(compressed, part, effort, clock=turn.clock.part(_SHARE))
        if fits_whole(result, sizes):
            break
    if result.variables != model.variables:
        return plain(dataclasses.replace(result, rows=small + result.rows))
    smaller = plain(result, fixing_unused=False)
    return smaller and dataclasses.replace(smaller, rows=small + smaller.rows)
