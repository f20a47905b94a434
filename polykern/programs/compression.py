"""The result of compressing a program."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from polykern.certificates import Certificate
from polykern.compression import report as reporting
from polykern.compression.outcome import RowReport

if TYPE_CHECKING:
    from polykern.programs.program import Program

__all__ = ["Compression"]


class Compression:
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
        original: Program,
        program: Program,
        certificate: Certificate,
        rows: Iterable[RowReport],
        max_bits: int | None,
    ) -> None:
        self.original, self.program, self.certificate = original, program, certificate
        self.rows, self.max_bits = tuple(rows), max_bits

    def report(self, rows: int | None = None) -> str:
        """Return the report: with every row, or with that many of those that remain largest."""
        return reporting.text(self, rows)

    def plot(self, ax: Any = None) -> Any:
        """Draw each row's bits before and after, beside the solvers' limits; return the matplotlib figure."""
        from polykern.programs.plotting import plot

        return plot(self, ax)

    def __str__(self) -> str:
        return self.report(reporting.SHOWN)

    def __repr__(self) -> str:
        return f"<Compression: {reporting.headline(self)}>"

    def _repr_latex_(self) -> str:
        return reporting.latex(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickle, (
            self.original,
            self.program,
            self.certificate,
            [tuple(row) for row in self.rows],
            self.max_bits,
        )


def _unpickle(
    original: Program, program: Program, certificate: Certificate, rows: list[Any], max_bits: int | None
) -> Compression:
    """Stored pickles name this function: it keeps its place and its arguments."""
    return Compression(original, program, certificate, (RowReport(*row) for row in rows), max_bits)
