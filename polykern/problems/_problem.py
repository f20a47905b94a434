"""What all problems share: their kernel, and solving by rules, a search and the lift."""

from __future__ import annotations

import contextlib
import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, ClassVar, Generic, NamedTuple, Self, TypeVar

from polykern.certificates import Certificate
from polykern.compression.engine.job import effort_named
from polykern.core.clock import Clock, TimeUp, deadline, first_in_reach
from polykern.core.errors import InputError, OutOfReachError
from polykern.core.model import Model
from polykern.core.numbers import to_integer, to_seconds
from polykern.problems._arguments import shown
from polykern.programs.compression import Compression
from polykern.programs.program import Program, compress_rows

P = TypeVar("P", bound="Problem[Any]")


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
            before, after = self.compression.original.bits(), self.compression.program.bits()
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


#: One step is about one entry of a NumPy table, computed and stored.
DEFAULT_WORK = 100_000_000


S = TypeVar("S")
_LEAST_SECONDS, _SOLVER_SECONDS = 2, 60
# A search tree first gets this fraction of its work, and then the general solver has a short turn.
_FIRST_TURN = 50
# Of a time limit, a problem's own search may take this share, or else these seconds.
_SEARCH_SHARE, _LEAST_SEARCH_SECONDS = 3 / 4, 0.5


class Problem(ABC, Generic[S]):
    """The base of every problem; ``S`` is the type of a solution."""

    #: How many sums in ``_weights_model()`` hold the weights: its objective, if any, and its first rows.
    _weighted_sums: ClassVar[int] = 1
    #: Whether a weight that is not zero must stay so.
    _strict: ClassVar[bool] = False
    #: Whether the search reaches further on smaller numbers.
    _pseudopolynomial: ClassVar[bool] = False
    #: Whether the search is a tree, which the general solver may outrun.
    _branches: ClassVar[bool] = False

    @abstractmethod
    def is_solution(self, solution: Any) -> bool:
        """Tell exactly whether ``solution`` solves this instance."""

    @abstractmethod
    def solution_from(self, point: Any) -> S:
        """Return the solution that a feasible point of ``program()`` stands for.

        ``point`` is the result of ``program().solve()``, or a mapping from variable names to values.
        """

    def program(self) -> Program:
        """Return the problem as a program; it has degree 1, but for a maximum cut."""
        return Program._from_model(self._model())

    def kernel(self, effort: str = "default") -> Kernel[Self]:
        """Apply the reduction rules, then compress the weights that are left.

        Parameters
        ----------
        effort : {"fast", "default", "max"}
            How hard to compress, as in ``Program.compress``.
        """
        effort_named(effort)  # refuses an unknown one, even where the rules leave nothing to compress
        return with_compressed_weights(self._reduce(), effort)

    def solve(self, *, work: int = DEFAULT_WORK, time_limit: float | None = None) -> S | None:
        """Return a solution, or ``None`` if there is none. Without a target or budget it is an optimal one.

        The problem's own exact search takes turns with the general solver.

        Parameters
        ----------
        work : int
            The steps that each table or search tree may take. Time and memory grow in proportion.
            The fixed-dimension solver is limited by its number of variables instead.
        time_limit : float
            Seconds in all. With 0 the search has its ``work``, and the solvers are left out. By default the
            search has no limit, and the solvers get a minute, or in proportion to ``work``.

        Raises
        ------
        OutOfReachError
            If no method finishes.
        """
        work = to_integer(work, "work", 1)
        seconds = to_seconds(time_limit, "time_limit")
        clock, kernel = Clock(seconds), self._reduce()
        patience = max(_LEAST_SECONDS, _SOLVER_SECONDS * min(work, DEFAULT_WORK**2) / DEFAULT_WORK)

        def by_search(steps: int) -> Any:
            own = Clock(max(clock.left() * _SEARCH_SHARE, _LEAST_SEARCH_SECONDS) if seconds else None)
            with contextlib.suppress(TimeUp), deadline(own):
                return _searched(kernel, steps)
            raise OutOfReachError

        def by_solver(most: float) -> Any:
            return kernel.instance._solved_as_program(min(most, clock.left()))

        turns = [partial(by_search, work), partial(by_solver, math.inf if seconds else patience)]
        if self._branches and seconds != 0:
            turns[:0] = partial(by_search, 1 + work // _FIRST_TURN), partial(by_solver, _LEAST_SECONDS)
        solution: S | None = kernel.lift(first_in_reach(*turns))
        return solution

    def _solved_as_program(self, seconds: float) -> S | None:
        """Return what the general solver proves, or raise :class:`OutOfReachError`."""
        if seconds > 0:
            answer = self.program().solve(time_limit=seconds, snap=False, tolerance=0)
            if answer.proved:
                return self.solution_from(answer) if answer.status == "optimal" else None
        raise self._out_of_reach()

    def _out_of_reach(self) -> OutOfReachError:
        return OutOfReachError(
            f"this instance ({self._summary()}, after the rules) is past the reach of its search, and of "
            "program().solve() in the time allowed; allow more with solve(work=N) or solve(time_limit=S)"
        )

    def __repr__(self) -> str:
        return f"<{self._summary()}>"

    @abstractmethod
    def _summary(self) -> str:
        """Name the class and count its parts."""

    @abstractmethod
    def _model(self) -> Model:
        """Return the degree-1 program, the rows that hold weights first."""

    def _weights_model(self) -> Model:
        """Return the program whose first rows and objective are compressed."""
        return self._model()

    @abstractmethod
    def _reweighted(self, model: Model) -> Self:
        """Return this instance with the numbers of a compressed ``_weights_model()``."""

    @abstractmethod
    def _reduce(self) -> Kernel[Self]:
        """Apply the reduction rules and leave the weights as they are."""

    @abstractmethod
    def _search(self, work: int) -> S | None:
        """Solve an instance that the rules returned, or raise :class:`OutOfReachError`."""

    @abstractmethod
    def _trivial(self, answer: bool) -> Self:
        """Return a smallest instance with this answer."""

    def _decided(self, steps: Sequence[Step], reason: str, witness: S | None) -> Kernel[Self]:
        """Return the kernel of an instance that ``witness`` solves; ``None`` if nothing does."""
        answer = witness is not None
        return Kernel(self, self._trivial(answer), answer, (*steps, Step(reason)), (partial(_copy, witness),))


def _copy(witness: S, _: object) -> S:
    nested = isinstance(witness, list) and any(isinstance(part, list) for part in witness)
    return copy.deepcopy(witness) if nested else copy.copy(witness)


def with_compressed_weights(kernel: Kernel[Any], effort: str) -> Kernel[Any]:
    """Compress the weights of a reduced instance; its solutions stay exactly the same."""
    if kernel.answer is not None:
        return kernel
    problem = kernel.instance
    model = problem._weights_model()
    has_objective = model.objective is not None
    rows, program = range(problem._weighted_sums - has_objective), Program._from_model(model)
    compression = compress_rows(program, rows, objective=has_objective, effort=effort, strict=problem._strict)
    return replace(kernel, instance=problem._reweighted(compression.program._model), compression=compression)


def _searched(kernel: Kernel[Any], work: int) -> Any:
    """Search; compress only if the search fails and smaller numbers could save it."""
    problem = kernel.instance
    if kernel.answer is not None:
        return problem._search(DEFAULT_WORK) if kernel.answer else None
    try:
        return problem._search(work)
    except OutOfReachError:
        if not problem._pseudopolynomial:
            raise
    smaller = with_compressed_weights(kernel, "fast").instance
    if vars(smaller) == vars(problem):
        raise OutOfReachError
    return smaller._search(work)
