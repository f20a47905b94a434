"""What a solving method is: the structure that it sees, the plan that it offers, and what it reports."""

from __future__ import annotations

import contextlib
import importlib.util
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Mapping
from enum import Enum, IntEnum
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from polykern.certificates.answers.presolve import DualBound
from polykern.certificates.linear_form import indicator_form, linear_form, nonlinear_factors
from polykern.core import worker
from polykern.core.clock import Clock, Work
from polykern.core.errors import LimitError
from polykern.core.intervals import terms_range
from polykern.core.model import Model, Monomial, Row, degree, is_variable
from polykern.core.numbers import Number, shorten
from polykern.core.rows import all_terms, continuous_names, is_linear_program, unbounded_names
from polykern.core.runtime import install


class Evidence(IntEnum):
    """How far a dual bound can be trusted, from the weakest to the strongest."""

    NOTHING = 0
    #: A solver's tolerances.
    FLOATING = 1
    #: A search in exact arithmetic, of which there is no record.
    SEARCH = 2
    #: A proof that the checker accepted.
    CHECKED = 3


class Point(NamedTuple):
    """A point that a method reports as feasible. It is checked before it becomes the incumbent."""

    values: Mapping[str, Number]


class Ray(NamedTuple):
    """A curve start + t·direction + t²·bend, which should improve without end. Variables left out stay."""

    start: Mapping[str, Number]
    direction: Mapping[str, Number]
    bend: Mapping[str, Number] = {}


class Proof(NamedTuple):
    """Presolve steps and a branch-and-bound tree. The checker says which dual bound they prove."""

    data: Mapping[str, Any]


class Bound(NamedTuple):
    """A dual bound that a method claims without a proof. At infinity it says that there is no point."""

    bound: DualBound
    evidence: Evidence = Evidence.SEARCH


class Estimate(NamedTuple):
    """A floating-point solver's dual bound while it works; ``-inf`` if it calls the program unbounded."""

    bound: DualBound


Finding: TypeAlias = Point | Ray | Proof | Bound | Estimate


def one_leaf(leaf: Mapping[str, Any]) -> Proof:
    """Return the proof whose tree is a single leaf."""
    return Proof({"steps": [], "tree": [leaf]})


T = TypeVar("T")
#: On so few terms, our own tree is often done before an external solver has started.
SMALL = 400


def _products(model: Model) -> list[Monomial]:
    return list({key: None for terms in all_terms(model) for key in terms if not is_variable(key)})


class Structure:
    """A normalized model, and the facts that methods plan by. ``scale`` restores the user's units."""

    def __init__(self, model: Model, scale: Number = 1) -> None:
        self.model, self.scale, self.has_point = model, scale, False
        self.continuous, self.unbounded = continuous_names(model), unbounded_names(model)
        #: The variables that have more than one value.
        self.free = [name for name, (low, high, _) in model.variables.items() if low is None or low != high]
        self.is_finite = not self.continuous and not self.unbounded
        self.size = sum(map(len, all_terms(model)))
        self.products = _products(model)
        self.degree, self.is_lp = max(1, degree(self.products)), is_linear_program(model)
        self._facts: dict[Any, Any] = {}

    def fact(self, function: Callable[..., T], *arguments: Any) -> T:
        """Return ``function(model, *arguments)``, which is computed only once."""
        if (key := (function, *arguments)) not in self._facts:
            self._facts[key] = function(self.model, *arguments)
        return self._facts[key]  # type: ignore[no-any-return]

    @cached_property
    def objective_degree(self) -> int:
        """The objective's total degree."""
        return degree(self.model.objective or {})

    @cached_property
    def plain_products(self) -> list[Monomial]:
        """The products that are no part of an indicator, an exclusion or a hole."""
        return _products(indicator_form(self.model).model) if self.products else []

    @cached_property
    def nonlinear(self) -> list[str]:
        """The variables that keep some product from being written in linear rows."""
        factors = (nonlinear_factors(key, self.model.variables) for key in self.plain_products)
        return [name for names in factors if len(names) > 1 for name in names]

    @cached_property
    def is_linearizable(self) -> bool:
        """Whether the model can be written in linear rows alone, within its present bounds."""
        if self.is_finite or not self.products:
            return True
        try:
            return not self.nonlinear and not linear_form(self.model).indicators
        except LimitError:
            return False

    @cached_property
    def may_be_unbounded(self) -> bool:
        """Whether the box leaves the objective without a lower bound."""
        return terms_range(self.model.objective or {}, self.model.variables)[0] is None

    def not_integer(self) -> str | None:
        """Say why a method for integer programs cannot take it."""
        if self.continuous:
            return f"takes only integer variables, and {shorten(self.continuous[0])} is continuous"
        return None

    def not_linear(self) -> str | None:
        """Say why a method for linear rows cannot take it."""
        if self.nonlinear:
            name = shorten(self.nonlinear[0])
            return f"takes a product only if all factors but one are bounded integers, and {name} is not one"
        return None


class Undecided(Exception):
    """A method gives up; the argument says why."""


class Request(NamedTuple):
    """The arguments of :meth:`polykern.Program.solve`, checked."""

    #: The name of the method that was asked for, if any.
    solver: str | None = None
    effort: str = "default"
    max_bits: int | None = None
    threads: int = 1
    #: Seconds for proving what a floating-point solver claims; ``None`` for a small multiple of the search.
    proof_time: float | None = None
    #: Whether only a proof that the checker accepts will do.
    certificate: bool = False


class Role(Enum):
    """When a method runs if the user has named another."""

    #: Never.
    RIVAL = 0
    #: To prove what that one cannot.
    PROVER = 1
    #: Always.
    ASSISTANT = 2


class Plan(NamedTuple):
    """A method's estimate of what it would cost and prove on the presolved model."""

    #: The seconds that it is likely to need before it is of use. The cheapest goes first.
    cost: float
    #: The length of its turn in the first full round; infinity if it is of no use unless it finishes.
    seconds: float
    #: What its final bound would rest on; ``NOTHING`` if it only finds points.
    evidence: Evidence
    role: Role = Role.RIVAL
    #: The seconds in which it is often of use, if that is much sooner. They earn it a short first turn.
    best_case_seconds: float = math.inf


class Process(NamedTuple):
    """A worker: its name, the module that it loads first, and the extra that holds that module."""

    name: str
    module: str
    extra: str

    def missing(self) -> str | None:
        """Say how to install the module, if it is not there. This does not import it."""
        with contextlib.suppress(ImportError, ValueError):
            if importlib.util.find_spec(self.module.partition(".")[0]) is not None:
                return None
        return f"the extra polykern[{self.extra}]; {install(self.module, self.extra)}"

    def call(self, function: Any, *arguments: Any, clock: Clock, listen: Any = None) -> Any:
        """Run a function there."""
        setup = (worker.load, self.module, self.extra, self.name)
        return worker.call(self.name, function, *arguments, clock=clock, listen=listen, setup=setup)


#: Our own work shares a process with HiGHS, whose LP it uses.
OWN_PROCESS = Process(worker.OWN, "highspy", "solve")
#: After its turn, a search has this long to stop by itself, which saves starting its process again.
STOPPING_SECONDS = 0.3


class Budget(NamedTuple):
    """The limits of one turn of a search, and the incumbent."""

    #: By the clock.
    seconds: float = math.inf
    #: Seconds' worth of the search's own count of work, which is the same on every run.
    work: float = math.inf
    threads: int = 1
    #: The values of some or all variables at the best point, and an objective that need not be reached again.
    start: Mapping[str, Number] | None = None
    cutoff: Number | None = None


def cutoff_rows(model: Model, cutoff: DualBound | None) -> list[Row]:
    """Return the row that keeps an integer model to the points that beat the incumbent, if there is one."""
    if cutoff is None or isinstance(cutoff, float):
        return []
    return [Row("objective", model.objective or {}, None, math.ceil(cutoff) - 1)]


class Search(ABC):
    """A search that runs in a worker, and goes on in each turn from where the last one ended."""

    def __init__(self, model: Model) -> None:
        self.model, self.budget, self.clock, self.work = model, Budget(), Clock(), Work()
        #: The objective at the best point that is known.
        self.incumbent: DualBound = math.inf

    def resume(self, budget: Budget) -> bool:
        """Take one turn, and tell whether the search has ended."""
        self.budget, self.clock = budget, Clock(budget.seconds)
        self.work.limit = self.work.spent + budget.work * 10**6
        self.incumbent = min(self.incumbent, math.inf if budget.cutoff is None else budget.cutoff)
        with np.errstate(all="ignore"):
            return self.run()

    @abstractmethod
    def run(self) -> bool:
        """Report findings until the search ends, or the turn is over; tell whether it has ended."""

    def is_spent(self) -> bool:
        """Tell whether the turn is over."""
        return self.work.is_spent() or self.clock.left() <= 0

    def offer(self, point: Mapping[str, Number], value: Number) -> None:
        """Report a feasible point if it beats the incumbent."""
        if value < self.incumbent:
            self.incumbent = value
            worker.report(Point(point))


class Stepwise(Search):
    """A search that is written as a generator."""

    @abstractmethod
    def steps(self) -> Iterator[float]:
        """Report findings, and yield the work of each short step."""

    @cached_property
    def _steps(self) -> Iterator[float]:
        return self.steps()

    def run(self) -> bool:
        for work in self._steps:
            self.work.add(work)
            if self.is_spent() or self.incumbent <= self._least:
                return self.incumbent <= self._least
        return True

    @cached_property
    def _least(self) -> DualBound:
        least = terms_range(self.model.objective or {}, self.model.variables)[0]
        return -math.inf if least is None else least


#: In a worker: the searches that may get another turn.
_searches: dict[Hashable, Search] = {}


def resumed(model: Model, budget: Budget, search: Callable[[Model], Search], key: Hashable) -> bool:
    """Give a turn to the search that is kept under a key, or to a new one if the model has changed."""
    running, clock = _searches.pop(key, None), Clock(budget.seconds)
    running = running if running is not None and running.model == model else search(model)
    if not (has_ended := running.resume(budget._replace(seconds=max(0, clock.left())))):
        _searches[key] = running
    return has_ended


def forget_searches() -> None:
    """Free the memory of the searches that a worker keeps."""
    _searches.clear()


class Method(NamedTuple):
    """A solving method: it finds points or dual bounds."""

    #: What ``Solution.solver`` says.
    name: str
    title: str
    #: Returns a plan; or why the method cannot take this kind of program; or ``None`` if it does not apply.
    plan: Callable[[Structure, Request], Plan | str | None]
    #: Takes a :class:`polykern.solving.schedule.Turn`.
    run: Callable[[Any], None]
    #: Whether users can ask for it by name.
    is_solver: bool = True
    #: Returns what must be installed first, if anything.
    missing: Callable[[], str | None] = lambda: None
