"""The public door to the checker."""

from __future__ import annotations

from typing import Any

from polykern.certificates import Certificate
from polykern.certificates.certificate import keep_named
from polykern.certificates.compressions import check
from polykern.core.errors import CertificateError, InputError, InputTypeError
from polykern.core.numbers import to_number
from polykern.programs.priorities import first_rank, require_same_priorities
from polykern.programs.program import Program
from polykern.programs.readings import as_certified

__all__ = ["verify"]


def verify(
    original: Program,
    result: Program,
    certificate: Certificate,
    *,
    keep: str = "all",
    loss: Any = 0,
    substitute: bool = False,
    snap: bool | None = None,
) -> None:
    """Check that ``result`` has the feasible points of ``original``, and an objective that orders them alike.

    The result's rows may be scaled, flipped, split, reordered or renamed, and its bounds may be rows.

    Parameters
    ----------
    keep : {"all", "optimum"}
        With ``"optimum"``, also accept a result that has every optimal point but lacks other feasible ones.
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
    for name, value, kind in (
        ("original", original, Program),
        ("result", result, Program),
        ("certificate", certificate, Certificate),
    ):
        if not isinstance(value, kind):
            reader = "read" if kind is Program else "Certificate.load"
            raise InputTypeError(
                f"{name} must be a {kind.__name__}, not {type(value).__name__}; {reader} opens a file"
            )
    allowed = to_number(loss, "loss")
    if allowed < 0:
        raise InputError("loss must not be negative")
    model = as_certified(original._written, original._rounded, certificate, snap)[1]
    require_same_priorities(model, result._written)
    if certificate.loss and model.later_objectives:
        raise CertificateError("a loss in the first objective changes the ties that the later ones break")
    if certificate.substituted and model.later_objectives:
        raise CertificateError("a substitution takes one objective, and the original has several")
    check(first_rank(model), first_rank(result._written), certificate, keep_named(keep), allowed, substitute)
