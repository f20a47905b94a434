"""The public checkers: `verify` for a compression, and `check` for the answer of `solve`."""

from __future__ import annotations

import dataclasses
from typing import Any

from polykern.certificates import Certificate
from polykern.certificates.answers.statuses import checked_answer
from polykern.certificates.certificate import keep_named
from polykern.certificates.fields import demand
from polykern.certificates.verification import verify_models
from polykern.core.errors import CertificateError, InputError, InputTypeError
from polykern.core.model import evaluate
from polykern.core.numbers import to_number
from polykern.programs.priorities import first_rank, require_same_priorities
from polykern.programs.program import Program, model_of
from polykern.programs.snapping import as_certified
from polykern.programs.solution import Solution
from polykern.programs.tolerance import widened


def verify(
    original: Program,
    result: Program,
    certificate: Certificate,
    *,
    keep: str = "all",
    loss: Any = 0,
    substitute: bool = False,
    qubo: bool = False,
    snap: bool | None = None,
) -> None:
    """Check that ``result`` has the feasible points of ``original``, and an objective that orders them alike.

    The result's rows may be scaled, flipped, split, reordered or renamed, and its bounds may be rows.

    Parameters
    ----------
    keep : {"all", "optimum", "argmin"}
        With ``"optimum"``, also accept a result that has every optimal point but lacks other feasible ones.
        With ``"argmin"``, accept any that has exactly the same optimal points.
    qubo
        Accept a QUBO whose optimal points lift onto exactly the original's.
    loss
        Accept an objective whose order is off by at most this much, in the original's units.
    substitute
        Accept a result that lacks variables which rows of the original define.
    snap
        Numbers are snapped as the certificate records; ``False`` refuses that. A certificate before version 4
        has no record, and needs ``True`` if it was made so.

    Raises
    ------
    CertificateError
        If the certificate does not prove it. The message names the row, or the argument that would accept a
        weaker promise. ``certificate.promise`` says what was proved.

    Examples
    --------
    >>> from polykern import QQ
    >>> p = Program(QQ["x,y"], bounds=(0, 9))
    >>> p.add_constraint("20*x + 30*y", max=75, name="load")
    >>> c = p.compress()
    >>> verify(p, c.program, c.certificate)
    >>> c.program.add_constraint("x - y", max=2, name="extra")
    >>> verify(p, c.program, c.certificate)
    Traceback (most recent call last):
    polykern.core.errors.CertificateError: row extra: it is not a row that the certificate proves
    """
    arguments = {"original": original, "result": result, "certificate": certificate}
    for (name, value), expected in zip(arguments.items(), (Program, Program, Certificate)):
        if not isinstance(value, expected):
            reader = "read" if expected is Program else "Certificate.load"
            raise InputTypeError(
                f"{name} must be a {expected.__name__}, not {type(value).__name__}; {reader} opens a file"
            )
    allowed = to_number(loss, "loss")
    if allowed < 0:
        raise InputError("loss must not be negative")
    model = as_certified(original._written, original._rounded, certificate, snap)[1]
    require_same_priorities(model, result._written)
    if certificate.loss and model.later_objectives:
        raise CertificateError("a loss in the first objective changes the ties that the later ones break")
    if (certificate.substituted or certificate.keep == "argmin") and model.later_objectives:
        raise CertificateError("this certificate takes one objective, and the original has several")
    models = first_rank(model), first_rank(result._written)
    verify_models(*models, certificate, keep_named(keep), allowed, substitute, qubo)


def check(program: Program, certificate: Certificate, *, snap: bool | None = None) -> Solution:
    """Return the solution that the certificate of an answer proves for a program. No solver runs.

    Numbers are snapped as the certificate records, and the solution lists them. ``snap=False`` refuses that.

    Raises
    ------
    CertificateError
        If it proves none: it is damaged, or is for another program.

    Examples
    --------
    >>> from polykern import QQ
    >>> p = Program(QQ["x,y"], bounds=(0, 9), real=["x"])
    >>> p.add_constraint("3*x + 7*y", max=8)
    >>> p.maximize("x + 3*y")
    >>> check(p, p.solve(certificate=True).certificate)
    Solution: optimal, value 10/3
    """
    from polykern.programs.answers import solution_from, with_violations
    from polykern.solving.duals import duals_of
    from polykern.solving.solver import Answer

    model_of(program, "check")
    if not isinstance(certificate, Certificate):
        advice = "Certificate.load opens a file"
        if certificate is None:
            advice = "solve(certificate=True) prefers the methods that give one"
        raise InputTypeError(f"certificate must be a Certificate, not {type(certificate).__name__}; {advice}")
    if "answer" not in certificate._data:
        raise CertificateError("this certificate is of a compression, not of an answer; use polykern verify")
    answer = certificate._data["answer"]
    written, share = program._widening or (program._written, 0)
    reading, model = as_certified(written, program._rounded, certificate, snap)
    has_tolerance = "tolerance" in certificate._data.get("reading", {})
    demand(
        share or not has_tolerance,
        "the certificate is for wider rows: give --tolerance, or check program.widen(T)",
    )
    if share:
        model = widened(model, share, with_big_ms=not has_tolerance)
    status, point = checked_answer(model, answer)
    value = evaluate(model.objective or {}, point) if point is not None and status == "optimal" else None
    duals = duals_of(model, answer["proof"]) if status == "optimal" else None
    found = Answer(status, value, point, True, "", "", value, None, certificate, "", None, *duals or ())
    solution = solution_from(model, found)
    solution = dataclasses.replace(solution, snapped=reading.snaps or (() if share else program._snaps))
    return solution if share or model is reading.model else with_violations(solution, reading.model)
