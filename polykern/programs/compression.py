"""The result of compressing a program."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, Generic, Protocol, TypeVar

from polykern.certificates import Certificate
from polykern.compression import compressor, report
from polykern.compression.report import Compressed, Findings, RowReport
from polykern.core.exact import exact, exact_values
from polykern.core.model import Model, evaluate, names_in
from polykern.core.numbers import Number
from polykern.programs.family import exact_point
from polykern.programs.priorities import first_rank
from polykern.programs.snapping import Snap, listed
from polykern.programs.tolerance import with_allowances


class _HoldsModel(Protocol):
    @property
    def _model(self) -> Model: ...

    @property
    def snapped(self) -> tuple[Snap, ...]: ...


#: ``Program``, which imports this module.
P = TypeVar("P", bound=_HoldsModel)


class Compression(Generic[P]):
    """What :meth:`Program.compress` returns; printing it gives the report.

    Attributes
    ----------
    original : Program
        A copy of the program that was compressed, after any snapping.
    program : Program
        The result.
    certificate : Certificate
    rows : tuple of RowReport
        The objective, if there is one, and then each constraint.
    max_bits : int or None
    keep : str
        ``"all"`` if the result has every feasible point, also where less was asked for; else
        ``"optimum"`` or ``"argmin"``.
    loss : int or Fraction
        A point that the result finds no worse than another is at most this much worse, in the old units.
    objective_map : tuple or None
        ``(a, b)`` if the objective changed, and the original is a times the new one plus b.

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
        _findings: Findings | None = None,
    ) -> None:
        self.original, self.program, self.certificate = original, program, certificate
        self.rows, self.max_bits = tuple(rows), max_bits
        self._findings = _findings or Findings()

    @property
    def keep(self) -> str:
        return self.certificate.keep

    @property
    def loss(self) -> Number:
        return exact(self.certificate.loss)

    @property
    def objective_map(self) -> tuple[Number, Number] | None:
        mapping = self._findings.objective_map
        return mapping and (exact(mapping[0]), exact(mapping[1]))

    def _compressed_model(self) -> Model:
        """Return the model that was compressed: the original as it was meant, with its allowances."""
        allowances = self.certificate._data.get("reading", {}).get("allowances", [])
        return with_allowances(self.original._model, dict(allowances))

    def _plain(self) -> Compressed:
        models = first_rank(self.original._model), first_rank(self.program._model)
        return Compressed(*models, self.certificate, self.rows, self.max_bits, self._findings)

    def _text(self, rows: int | None, fold: bool) -> str:
        changes = listed(self.original.snapped, whole=rows is None)
        return "\n".join([*changes, report.text(self._plain(), rows, fold=fold)])

    def lift(self, point: Any) -> dict[Any, Number]:
        """Return a point or a solution of ``program`` as a point of ``original``.

        Substituted variables and those in a QUBO's bits get their values, and carries are left out.
        A QUBO from dimod or from a dict takes a sample, and gives one by the original's labels.

        >>> from polykern import QQ, Program
        >>> p = Program(QQ["x,t"], bounds={"x": (0, 9), "t": (None, None)}, real=["t"])
        >>> p.add_constraint("2*t - x^2", min=0)
        >>> p.minimize("t")
        >>> p.compress(substitute=True).lift({"x": 4})
        {'x': 4, 't': 8}
        """
        model, bits, labels = self.original._model, self._findings.bits, self._findings.labels or {}
        if isinstance(point, Mapping):
            point = {labels.get(key, key): value for key, value in point.items()}
        if bits is None:
            values = exact_point(
                point, [name for name in model.variables if name in self.program._model.variables]
            )
        else:
            given = exact_point(point, names_in(key for terms in bits.values() for key in terms))
            values = {name: evaluate(terms, given) for name, terms in bits.items()}
        lifted = exact_values(compressor.lift(model, self.certificate, values))
        return {label: lifted[name] for label, name in labels.items()} if labels else lifted

    def report(self, rows: int | None = None) -> str:
        """Return the report: with every row or with that many, large and changed ones first."""
        return self._text(rows, fold=False)

    def plot(self, ax: Any = None) -> Any:
        """Draw each row's bits before and after, beside the solvers' limits; return the matplotlib figure."""
        return report.plot(self._plain(), ax)

    def __str__(self) -> str:
        return self._text(report.SHOWN, fold=True)

    def __repr__(self) -> str:
        return f"<Compression: {report.headline(self._plain())}>"

    def _repr_latex_(self) -> str:
        return report.latex(self._plain())

    def __reduce__(self) -> tuple[Any, ...]:
        rows, findings = [tuple(row) for row in self.rows], self._findings._asdict()
        return _unpickle, (self.original, self.program, self.certificate, rows, self.max_bits, findings)


def _unpickle(
    original: P,
    program: P,
    certificate: Certificate,
    rows: list[Any],
    max_bits: int | None,
    findings: dict[str, Any] | None = None,
) -> Compression[P]:
    """Stored pickles name this function: it keeps its place and its arguments."""
    reports = (RowReport(*row) for row in rows)
    return Compression(original, program, certificate, reports, max_bits, Findings(**findings or {}))
