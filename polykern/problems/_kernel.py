"""A kernel: the reduced instance, the record of the rules, and the way back."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from polykern.certificates import Certificate
from polykern.core.errors import InputError
from polykern.core.model import model_bits
from polykern.problems._arguments import shown
from polykern.programs.compression import Compression
from polykern.programs.program import Program


class _Instance(Protocol):
    """What a kernel asks of a problem."""

    def is_solution(self, solution: Any) -> bool: ...

    def _summary(self) -> str: ...


P = TypeVar("P", bound=_Instance)


class Step(NamedTuple):
    """One reduction rule that applied.

    Attributes
    ----------
    rule : str
        What the rule found.
    kind : str
        What it removed: ``"items"``, ``"sets"``, ``"elements"``, ``"vertices"`` or ``"edges"``.
        Empty for a rule that decided the answer.
    removed : tuple
        Those objects as the original instance names them; items and sets by position.
    """

    rule: str
    kind: str = ""
    removed: tuple[Hashable, ...] = ()

    def __str__(self) -> str:
        if not self.removed:
            return self.rule
        some = ", ".join(map(shown, self.removed[:5]))
        if len(self.removed) > 5:
            some += ", ..."
        return f"{self.rule}: removed {len(self.removed):,} of the {self.kind} ({some})"


def removal(rule: str, kind: str, removed: Iterable[Hashable]) -> list[Step]:
    """Return the step of a rule, or no step if the rule removed nothing."""
    step = Step(rule, kind, tuple(removed))
    return [step] if step.removed else []


@dataclass(frozen=True, eq=False)
class Kernel(Generic[P]):
    """A small instance with the same answer as the original; ``problem.kernel()`` returns one.

    Attributes
    ----------
    original : problem
        The instance that was reduced.
    instance : problem
        An instance of the same class. If the rules decided the answer, a trivial one with that answer.
    answer : bool or None
        The answer if the rules decided it.
    steps : tuple of Step
        The rules that applied, in order, with what each removed.
    compression : Compression or None
        The programs that hold the weights before and after they were compressed (``.original`` and
        ``.program``) and the certificate that relates them. ``None`` if the rules decided the answer.

    Examples
    --------
    >>> from polykern.problems import SubsetSum
    >>> kernel = SubsetSum([10**30, 9 * 10**30, 2 * 10**30 + 1, 10**30 + 1], 3 * 10**30 + 1).kernel()
    >>> print(kernel.steps[0])
    too large for the target: removed 1 of the items (1)
    >>> kernel.lift(kernel.instance.solve())
    [0, 2]
    """

    original: P
    instance: P
    answer: bool | None
    steps: tuple[Step, ...]
    _lifts: tuple[Callable[[Any], Any], ...] = field(default=())
    compression: Compression[Program] | None = None

    @property
    def certificate(self) -> Certificate | None:
        """The certificate for the weights; ``None`` if the rules decided the answer."""
        return None if self.compression is None else self.compression.certificate

    def lift(self, solution: Any) -> Any:
        """Turn a solution of ``instance`` into one of ``original``; ``None`` stays ``None``."""
        if solution is None:
            return None
        solution = _reusable(solution)
        if not self.instance.is_solution(solution):
            raise InputError("solution does not solve the kernel's instance, so it cannot be lifted")
        for lift in self._lifts:
            solution = lift(solution)
        return solution

    def __repr__(self) -> str:
        return f"<Kernel {self.instance!r} of {self.original!r}, answer {self.answer}>"

    def __str__(self) -> str:
        lines = [f"original: {self.original._summary()}", *(f"  {step}" for step in self.steps)]
        if self.compression is not None:
            before, after = (
                model_bits(self.compression.original._model),
                model_bits(self.compression.program._model),
            )
            lines.append(f"  weights: {before:,} -> {after:,} bits, certified")
        for row in self.compression.rows if self.compression else ():
            if "past the limit" in row.note:
                lines.append(f"  {row.name}: {row.note}")
        lines.append(f"kernel: {self.instance._summary()}")
        if self.answer is not None:
            lines.append(f"answer: {'yes' if self.answer else 'no'}")
        return "\n".join(lines)


def _reusable(solution: Any) -> Any:
    """Read iterators into lists, since a solution is first checked and then lifted."""
    if isinstance(solution, Iterator | list | tuple):
        return [list(entry) if isinstance(entry, Iterator) else entry for entry in solution]
    return solution


def renumbered(kept: Sequence[int], taken: Sequence[int], solution: Iterable[int]) -> list[int]:
    """Lift positions among the ``kept`` items, and add the items that the rules have ``taken``."""
    return sorted([*taken, *(kept[index] for index in solution)])


def in_order(
    order: Iterable[Hashable], taken: Iterable[Hashable], solution: Iterable[Hashable]
) -> list[Hashable]:
    """List a solution, and what the rules have ``taken``, in the order of the instance."""
    chosen = {*taken, *solution}
    return [member for member in order if member in chosen]
