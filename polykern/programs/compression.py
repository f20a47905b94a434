"""The result of compressing a program."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Generic, Protocol, TypeVar

from polykern.certificates import Certificate
from polykern.compression import plotting, report
from polykern.compression.outcome import RowReport
from polykern.compression.result import Compressed
from polykern.core.model import Model

__all__ = ["Compression"]


class _HoldsModel(Protocol):
    _model: Model


#: ``Program``, which imports this module.
P = TypeVar("P", bound=_HoldsModel)


class Compression(Generic[P]):
    """What :meth:`Program.compress` returns; printing it gives the report.

    Attributes
    ----------
    original : Program
        A copy of the program that was compressed.
    program : Program
        The result.
    certificate : Certificate
    rows : tuple of RowReport
        The objective, if there is one, and then each constraint.
    max_bits : int or None

    Examples
    --------
    >>> from polykern import QQ, Program
    >>> p = Program(QQ["x,y"], bounds=(0, 100))
    >>> p.add_constraint("10001*x + 9999*y", max=105000)
    >>> (row,) = p.compress().rows
    >>> row.bits_before, row.bits_after, row.method
    (17, 4, 'levels')
    """

    def __init__(
        self,
        original: P,
        program: P,
        certificate: Certificate,
        rows: Iterable[RowReport],
        max_bits: int | None,
    ) -> None:
        self.original, self.program, self.certificate = original, program, certificate
        self.rows, self.max_bits = tuple(rows), max_bits

    def _plain(self) -> Compressed:
        return Compressed(
            self.original._model, self.program._model, self.certificate, self.rows, self.max_bits
        )

    def report(self, rows: int | None = None) -> str:
        """Return the report: with every row, or with that many of those that remain largest."""
        return report.text(self._plain(), rows)

    def plot(self, ax: Any = None) -> Any:
        """Draw each row's bits before and after, beside the solvers' limits; return the matplotlib figure."""
        return plotting.plot(self._plain(), ax)

    def __str__(self) -> str:
        return self.report(report.SHOWN)

    def __repr__(self) -> str:
        return f"<Compression: {report.headline(self._plain())}>"

    def _repr_latex_(self) -> str:
        return report.latex(self._plain())

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (
            self.original,
            self.program,
            self.certificate,
            [tuple(row) for row in self.rows],
            self.max_bits,
        )


def _unpickle(
    original: P, program: P, certificate: Certificate, rows: list[Any], max_bits: int | None
) -> Compression[P]:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return Compression(original, program, certificate, (RowReport(*row) for row in rows), max_bits)
