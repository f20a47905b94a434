"""What all problems share: rules first, then compression or a search, then the lift."""

from __future__ import annotations

import copy
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, Generic, Self, TypeVar

from polykern.core.clock import Clock, TimeUp, deadline
from polykern.core.errors import OutOfReachError
from polykern.core.model import Model
from polykern.core.numbers import to_integer, to_seconds
from polykern.engine.effort import effort_named
from polykern.problems._kernel import Kernel, Step
from polykern.problems.searches.work import DEFAULT_WORK
from polykern.programs.program import Program, compress_rows

S = TypeVar("S")
_LEAST_SECONDS, _SOLVER_SECONDS = 2, 60
# Of a time limit, a problem's own search may take this share, or else these seconds.
_SEARCH_SHARE, _LEAST_SEARCH_SECONDS = 3 / 4, 0.5


class Problem(ABC, Generic[S]):
    """The base of every problem; ``S`` is the type of a solution."""

    #: How many rows at the start of ``_weights_model()`` hold the weights.
    _weight_rows = 1
    #: Whether a weight that is not zero must stay so.
    _strict: ClassVar[bool] = False
    #: Whether the search reaches further on smaller numbers.
    _pseudopolynomial: ClassVar[bool] = False

    @abstractmethod
    def is_solution(self, solution: Any) -> bool:
        """Tell exactly whether ``solution`` solves this instance."""

    @abstractmethod
    def solution_from(self, point: Any) -> S:
        """Return the solution that a feasible point of ``program()`` stands for.

        ``point`` is the result of ``program().solve()``, or a mapping from variable names to values.
        """

    def program(self) -> Program:
        """Return the problem as a program of degree 1."""
        return Program._from_model(self._model())

    def kernel(self, effort: str = "default") -> Kernel[Self]:
        """Apply the reduction rules, then compress the weights that are left.

        Parameters
        ----------
        effort : {"fast", "default", "max"}
            How hard to compress, as in ``Program.compress``.
        """
        effort_named(effort)  # refuses an unknown one, even where the rules leave nothing to compress
        return compressed(self._reduce(), effort)

    def solve(self, *, work: int = DEFAULT_WORK, time_limit: float | None = None) -> S | None:
        """Return a solution, or ``None`` if there is none.

        The problem's own exact search comes first. Past its reach, the program goes to the solvers.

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
        own = Clock(max(clock.left() * _SEARCH_SHARE, _LEAST_SEARCH_SECONDS) if seconds else None)
        try:
            with deadline(own):
                found = _searched(kernel, work)
        except (OutOfReachError, TimeUp):
            if time_limit is None:
                clock = Clock(
                    max(_LEAST_SECONDS, _SOLVER_SECONDS * min(work, DEFAULT_WORK**2) / DEFAULT_WORK)
                )
            found = _solved_as_program(kernel.instance, clock)
        solution: S | None = kernel.lift(found)
        return solution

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


def compressed(kernel: Kernel[Any], effort: str) -> Kernel[Any]:
    """Compress the weights of a reduced instance; its solutions stay exactly the same."""
    if kernel.answer is not None:
        return kernel
    problem = kernel.instance
    model = problem._weights_model()
    compression = compress_rows(
        Program._from_model(model),
        list(range(problem._weight_rows)),
        objective=model.objective is not None,
        effort=effort,
        strict=problem._strict,
    )
    return replace(kernel, instance=problem._reweighted(compression.program._model), compression=compression)


def _solved_as_program(problem: Problem[S], clock: Clock) -> S | None:
    """Return what the solvers prove of a problem's program."""
    answer = None
    if clock.left() > 0:
        answer = problem.program().solve(time_limit=max(0, clock.left()), snap=False, tolerance=0)
    if answer is None or not answer.proved:
        raise OutOfReachError(
            f"this instance ({problem._summary()}, after the rules) is past the reach of its search, and of "
            "program().solve() in the time allowed; allow more with solve(work=N) or solve(time_limit=S)"
        ) from None
    return problem.solution_from(answer) if answer.status == "optimal" else None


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
    smaller = compressed(kernel, "fast").instance
    if vars(smaller) == vars(problem):
        raise OutOfReachError
    return smaller._search(work)
