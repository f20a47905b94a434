"""Compression that keeps only the optimal points: the main job first, then a rounding, a QUBO, or both."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable
from concurrent.futures import Executor

from polykern.certificates import Certificate
from polykern.certificates.qubo import BitForm
from polykern.certificates.replay import replay
from polykern.compression.compressor import compress_model
from polykern.compression.options import Options, checked
from polykern.compression.report import Compressed, RowReport
from polykern.core.clock import Clock
from polykern.core.errors import OutOfReachError
from polykern.core.intervals import terms_range
from polykern.core.model import Assignment, Model, Terms, evaluate, objective_row, objective_width, row_size
from polykern.core.numbers import Number, absolute, format_number, shorten
from polykern.core.printing import counted
from polykern.core.rows import continuous_names, primitive_scale
from polykern.optima.penalties import good_point, lightest, qubo_of, require_bits
from polykern.optima.rounding import Argmin, Stage

# Without a time limit, the seconds for rounding a program's objective, and a QUBO's with its penalties.
_SECONDS, _QUBO_SECONDS = 180, 20


class _Stages:
    """A compressed model, as the stages change it."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.entries: list[Stage] = []
        self.methods: list[str] = []
        self.warnings: list[str] = []
        self.remarks: list[str] = []
        self.bits: dict[str, Terms] | None = None

    def _adopt(self, stage: Stage) -> None:
        self.entries.append(stage)
        self.model = dataclasses.replace(self.model, objective=dict(stage["terms"]))

    def round(self, objective: Terms, bits: int | None, clock: Clock) -> None:
        """Adopt a rounding of an objective that is narrower than the present one, or that fits ``bits``."""
        width, cause = objective_width(self.model), ""
        if width <= (bits or 1):
            return
        stage = None
        try:
            argmin = Argmin(self.model, clock)
            most = width - (objective == self.model.objective)
            stage = argmin.narrowest(objective, most) if bits is None else argmin.within(objective, bits)
            if argmin.is_cut_short:
                cause = "some roundings were neither proved nor refuted; more time (--time-limit) may help"
        except OutOfReachError as error:
            cause = f"no optimum was proved: {error}"
        if stage is not None:
            self._adopt(stage)
            self.methods.append("rounded")
        elif bits is not None:
            raise OutOfReachError(
                f"could not keep the optimal points in {counted(bits, 'bit')}: "
                f"{cause or 'each rounding that was tried changes them'}; without objective_bits, "
                'keep="argmin" gives the least width that it can prove'
            )
        if cause and bits is None:
            self.warnings.append(f"this is the smallest objective that was proved, but {cause}")

    def split(self, options: Options, reports: Iterable[RowReport]) -> list[RowReport]:
        """Split long rows into digits, which would have made the proof of a rounding harder."""
        result = compress_model(
            self.model, Options("fast", options.max_bits, options.binary_carries, keeps_values=True)
        )
        if result.model != self.model:
            self.entries.append(result.certificate._data | {"rule": "compress"})
            self.model = result.model
        new = {row.name: row for row in result.rows if row.method and not row.is_objective}
        return [
            row._replace(
                bits_after=new[row.name].bits_after,
                method=" + ".join(filter(None, [row.method, new[row.name].method])),
            )
            if row.name in new and not row.is_objective
            else row
            for row in reports
        ]

    def penalize(self, point: Assignment, clock: Clock) -> None:
        """Go on with the QUBO."""
        form = BitForm(self.model)
        qubo, stage = qubo_of(form, point, clock)
        self.entries.append(stage)
        self.bits, self.model = form.values, qubo.model()
        heaviest, lighter = lightest(qubo, self.model, clock.part(1 / 2))
        if lighter is not None:
            self._adopt(lighter)
        if weights := sorted(min(weight, heaviest) for _, weight in qubo.penalties):
            self.methods.append("penalties")
            shown = " to ".join(dict.fromkeys(shorten(format_number(n)) for n in (weights[0], weights[-1])))
            self.remarks.append(f"penalty weights: {shown}")


def _with_smaller_gap(exact: Compressed, point: Assignment) -> Compressed:
    """Take back the subtraction of equations from the objective, if its values off them fell too far."""
    data = exact.certificate._data
    if "subtract" not in (data.get("objective") or {}):
        return exact

    def gap(model: Model) -> Number:
        best = terms_range(model.objective or {}, model.variables)[model.maximize]
        return absolute(evaluate(model.objective or {}, point) - (best or 0)) * primitive_scale(
            objective_row(model.objective or {}).terms.values()
        )

    data = data | {"objective": None}
    other = exact._replace(model=replay(exact.original, data), certificate=Certificate(data))
    return min(exact, other, key=lambda each: gap(each.model))


def compress_to_optima(
    original: Model, options: Options, executor: Executor | None, progress: bool | None
) -> Compressed:
    """Compress with ``keep="argmin"`` or ``qubo=True``."""
    options = checked(options)
    clock, is_argmin, bits = Clock(options.time_limit), options.keep == "argmin", options.objective_bits
    if options.qubo and not options.substitute:
        require_bits(Model({name: original.variables[name] for name in continuous_names(original)}))

    def part(share: float, seconds: float) -> Clock:
        return Clock(seconds) if clock.left() == math.inf else clock.part(share)

    first = options._replace(
        objective_bits=None, time_limit=max(1, options.time_limit / 4), keeps_values=False
    )
    if is_argmin:
        first = first._replace(keep="all", max_bits=None, start=options.start if options.qubo else None)
    exact = compress_model(original, first, executor, progress)
    stages, rows = _Stages(exact.model), list(exact.rows)
    if options.qubo:
        require_bits(exact.model)
    if is_argmin:
        written = (exact.model if exact.certificate.substituted else original).objective or {}
        stages.round(
            written, *((None, part(0.4, _SECONDS / 3)) if options.qubo else (bits, part(0.9, _SECONDS)))
        )
        if options.max_bits is not None:
            rows = stages.split(options, rows)
    if options.qubo:
        point = good_point(stages.model, options.start, part(0.5, math.inf))
        if not stages.entries:
            exact = _with_smaller_gap(exact, point)
            stages.model = exact.model
        stages.penalize(point, part(0.6, math.inf))
        if is_argmin or bits is not None:
            stages.round(stages.model.objective or {}, bits, part(0.9, _QUBO_SECONDS))

    certificate = exact.certificate
    findings = exact.findings._replace(
        asked_keep=options.keep,
        warnings=tuple(dict.fromkeys([*exact.findings.warnings, *stages.warnings])),
        remarks=tuple(stages.remarks),
    )
    if stages.entries:
        certificate = Certificate(certificate._data | {"version": 4, "stages": stages.entries})
        findings = findings._replace(objective_map=None, bits=stages.bits)
        old = (
            rows.pop(0)
            if original.objective is not None
            else RowReport("objective", True, 0, 0, 0, 0, None, "", "")
        )
        largest = row_size(objective_row(stages.model.objective or {}))[0]
        method = " + ".join(filter(None, [old.method, *stages.methods])) or "in bits" * options.qubo
        rows.insert(0, RowReport(*old[:4], largest.bit_length(), largest, None, method, ""))
    return Compressed(original, stages.model, certificate, tuple(rows), options.max_bits, findings)
