"""The polynomial program: building one and reading it back."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import numpy as np

from polykern.compression import report
from polykern.compression.options import Options
from polykern.compression.report import Compressed
from polykern.core import model as _model
from polykern.core.clock import Clock
from polykern.core.doubles import Ratio, Rounded
from polykern.core.errors import InputError, InputTypeError
from polykern.core.exact import exact, exact_values
from polykern.core.model import BINARY, Domain, Model, Row, Terms, written_bounds
from polykern.core.numbers import Number, floats_as_written, shorten, to_integer, to_seconds
from polykern.core.printing import counted
from polykern.programs import display
from polykern.programs.compression import Compression
from polykern.programs.conflicts import Conflict, conflict_of
from polykern.programs.family import VariableFamily, exact_point
from polykern.programs.priorities import first_rank, refuse_priorities
from polykern.programs.snapping import Reading, Snap, from_floats, long_decimals, reading_of, recorded
from polykern.programs.solution import Solution
from polykern.programs.tolerance import (
    LAST_DIGITS,
    WIDEST,
    Allowances,
    to_tolerance,
    violations,
    widened,
    with_allowances,
)
from polykern.rings import QQ, Constraint, Polynomial, PolynomialRing
from polykern.rings.constraints.box_arguments import bounded, box_of, ends_by_name, require_ordered
from polykern.rings.constraints.constraint import Unequal
from polykern.rings.polynomials.names import name_of

if TYPE_CHECKING:
    from concurrent.futures import Executor


class Program:
    """A polynomial program: variables with bounds, constraints, and perhaps an objective.

    Parameters
    ----------
    ring
        Its generators are the variables. Without one, make variables by :meth:`new_variable`.
    bounds
        ``u`` for {-u..u} in every variable, ``(low, high)`` for all, or ``{variable: (low, high)}``.
        ``None``, for one bound or for a variable, is no bound; so is leaving a variable out.
    real
        The generators that are continuous. All others are integer.

    Examples
    --------
    >>> R = QQ["x,y"]
    >>> x, y = R.gens()
    >>> p = Program(R, bounds={x: (0, 10), y: (-3, 3)})
    >>> p.add_constraint(10**30*x*y + 7*x <= 10**31, name="budget")
    >>> p.maximize(x + y)
    >>> p.is_feasible({x: 3, y: 3}), p.bits()
    (True, 103)
    """

    #: What :meth:`snap` changed, if it made this program.
    _snaps: tuple[Snap, ...] = ()
    #: If :meth:`widen` made it and nothing has changed since: the model before, and the tolerance.
    _widening: tuple[Model, Number] | None = None
    #: If compression gave its objective other values: what a written file says of that.
    _remark = ""
    #: Whether compression leaves its objective as it is, unless the numbers would trouble a solver.
    _keeps_values = False

    def __init__(
        self, ring: PolynomialRing | None = None, bounds: Any = None, *, real: Iterable[Any] = ()
    ) -> None:
        if not isinstance(ring, PolynomialRing | None):
            raise InputTypeError(f"a program is built on a PolynomialRing, not on {type(ring).__name__}")
        if ring is None and bounds is not None:
            raise InputError("bounds need a ring; without one, give min= and max= to new_variable")
        self._ring, self._grows, self._families = ring, False, 0
        #: The model as it was written, its numbers that came from floats or from a file, and what it means.
        self._written, self._rounded = Model(), dict[Ratio, Rounded]()
        self._meant: Reading | None = None
        self._row_names: set[str] = set()
        #: The family behind ``p[key]``, and the variables that a strict inequality needs to be integers.
        self._default_family: VariableFamily | None = None
        self._strictly_compared: frozenset[str] = frozenset()
        source = ring or PolynomialRing(QQ, [])
        require_ordered(source, "a program")
        keys = [real] if isinstance(real, str | Polynomial) else real
        continuous = {source._name_of(key) for key in keys}
        if isinstance(bounds, Mapping):
            by_name = {source._name_of(name): pair for name, pair in ends_by_name(bounds).items()}
        else:
            by_name = dict.fromkeys(source.variable_names(), bounds)
        with self._changing() as model:
            for name in source.variable_names():
                model.variables[name] = bounded(name, by_name.get(name), name not in continuous)

    @classmethod
    def _from_model(
        cls, model: Model, like: Program | None = None, rounded: Mapping[Ratio, Rounded] | None = None
    ) -> Program:
        """Wrap a model, in the ring of ``like`` if that has the same variables."""
        program = cls()
        program._written, program._rounded = model, dict(rounded or {})
        if like is not None and not like._grows and len(like._written.variables) == len(model.variables):
            program._ring = like._ring
        return program

    def _reading(self, snap: bool | None = None) -> Reading:
        """Return the model that is meant, or the one that an argument ``snap`` asks for."""
        if snap:
            reading = reading_of(self._written, self._rounded, thorough=True)
        elif snap is not None or not self._rounded:
            reading = Reading(self._written)
        else:
            reading = self._meant = self._meant or reading_of(self._written, self._rounded)
        return reading._replace(snaps=self._snaps + reading.snaps) if self._snaps else reading

    @property
    def _model(self) -> Model:
        return self._reading().model

    @property
    def snapped(self) -> tuple[Snap, ...]:
        """The rounded numbers that were restored, each once, as ``(place, old, new)``."""
        return self._reading().snaps

    @contextmanager
    def _changing(self) -> Iterator[Model]:
        """Yield the model as it was written, to be changed, and keep track of the floats that enter it."""
        with floats_as_written() as seen:
            yield self._written
        if seen:
            self._rounded |= from_floats((), seen)
        self._meant = self._widening = None

    def _growing_ring(self) -> PolynomialRing:
        if self._ring is None or not self._grows:
            order = self._ring.term_order() if self._ring else "degrevlex"
            self._ring, self._grows = PolynomialRing._uncached(QQ, self._written.variables, order), True
        return self._ring

    def _declare(self, name: str, domain: Domain) -> str:
        """Add a variable under this name, with primes appended while it is taken."""
        name = _model.primed(name, self._written.variables)
        self._growing_ring()._append(name)
        self._written.variables[name], self._meant, self._widening = domain, None, None
        return name

    def ring(self) -> PolynomialRing:
        """Return the ring of the variables."""
        if self._ring is None:
            self._ring = PolynomialRing(QQ, len(self._written.variables), list(self._written.variables))
        return self._ring

    def new_variable(
        self,
        *,
        binary: bool = False,
        integer: bool = False,
        real: bool = False,
        nonnegative: bool = False,
        min: Any = None,
        max: Any = None,
        name: str | None = None,
        indices: Iterable[Hashable] | None = None,
    ) -> VariableFamily:
        """Return a family of variables; as in Sage, real and unbounded by default.

        It grows on first use, unless ``indices`` gives its keys once and for all.
        """
        if bool(binary) + bool(integer) + bool(real) > 1:
            raise InputError("a variable is only one of binary, integer and real")
        if not isinstance(name, str | None):
            raise InputTypeError(f"the name of a family must be a string, not {type(name).__name__}")
        name = name or ("x" if not self._families else f"x{self._families}")
        whole = bool(binary or integer)
        with self._changing():
            low, high = written_bounds(bounded(name, (min, max), whole))
        if (binary or nonnegative) and (low is None or low < 0):
            low = 0
        if binary and (high is None or high > 1):
            high = BINARY.high
        self._families += 1
        return VariableFamily(self, name, _model.make_domain(name, low, high, whole), indices)

    def __getitem__(self, key: Hashable) -> Polynomial:
        """Return a variable of the program's own family, which is real and unbounded."""
        if self._default_family is None:
            self._default_family = self.new_variable()
        return self._default_family[key]

    __iter__ = None  # else Python would make p[0], p[1], ...

    def _change(self, variables: Any, change: Callable[[str, Domain], Domain]) -> None:
        """Change one variable or a family, with its future members; if one cannot change, none does."""
        family = variables if isinstance(variables, VariableFamily) else None
        if family is not None and family._program is not self:
            raise InputError(f"the family {family._name} belongs to another program")
        names = [self._known(variables)] if family is None else family._members.values()
        with self._changing() as model:
            changed = {name: change(name, model.variables[name]) for name in names}
        for name in self._strictly_compared.intersection(changed):
            if not changed[name].integer:
                raise InputError(f"{name} must stay an integer: a strict inequality holds it")
        if family is not None:
            family._kind = change(family._name, family._kind)
        self._written.variables.update(changed)

    def set_min(self, variables: Any, min: Any) -> None:
        """Set the lower bound of a variable or a family; ``None`` removes it."""
        self._change(variables, lambda name, old: bounded(name, (min, written_bounds(old)[1]), old.integer))

    def set_max(self, variables: Any, max: Any) -> None:
        """Set the upper bound of a variable or a family; ``None`` removes it."""
        self._change(variables, lambda name, old: bounded(name, (written_bounds(old)[0], max), old.integer))

    def set_integer(self, variables: Any) -> None:
        """Make a variable or a family integer."""
        self._change(variables, lambda name, domain: bounded(name, written_bounds(domain)))

    def set_binary(self, variables: Any) -> None:
        """Make a variable or a family 0 or 1, whatever its bounds were."""
        self._change(variables, lambda name, domain: BINARY)

    def set_real(self, variables: Any) -> None:
        """Make a variable or a family continuous, within its bounds."""
        self._change(variables, lambda name, domain: domain._replace(integer=False))

    def sum(self, summands: Iterable[Any]) -> Polynomial:
        """Add up many polynomials in one go."""
        parts = list(summands)
        return self.ring().change_ring(QQ).sum(parts)

    def _terms_of(self, value: Any) -> Terms:
        if isinstance(value, Polynomial):
            require_ordered(value.parent(), "a program")
        terms = (value if isinstance(value, Polynomial) else self.ring().change_ring(QQ)(value))._terms()
        for name in _model.names_in(terms):
            self._known(name)
        if getattr(value, "_has_floats", False) or isinstance(value, float):
            self._rounded |= long_decimals(terms.values(), from_floats=True)
        return terms

    def _known(self, key: Any) -> str:
        name = name_of(key)
        if name not in self._written.variables:
            raise InputError(f"the program has no variable {shorten(name)}")
        return name

    def _constraint(self, given: Any, low: Any, high: Any) -> Constraint:
        ring = self.ring()
        if isinstance(given, Unequal):
            raise InputError(
                "!= is not a constraint, and neither is a count of equations: use < or >. "
                "Compare vectors entry by entry, and fractions without their denominators"
            )
        if isinstance(given, np.bool_) and not given:
            raise InputError("NumPy's == has made this equation False; compare the entries one by one")
        if type(given).__name__ in ("bool", "BooleanTrue", "BooleanFalse"):
            given = Constraint(ring.zero(), min=0 if given else 1)
        elif getattr(given, "is_Relational", False):
            from polykern.rings.polynomials.conversion.sympy_bridge import from_relation

            given = from_relation(given, ring.change_ring(QQ))
        if not isinstance(given, Constraint):
            return Constraint(ring._from_terms(self._terms_of(given)), min=low, max=high)
        if low is not None or high is not None:
            raise InputError("give either a comparison, or a polynomial with min= and max=, not both")
        return given

    def add_constraint(
        self, constraint: Any, *, min: Any = None, max: Any = None, name: str | None = None
    ) -> None:
        """Add a comparison of polynomials, a SymPy relation, or ``min <= polynomial <= max``.

        A strict inequality is stored as the equivalent weak one, so its variables must be integer.
        """
        if not isinstance(name, str | None):
            raise InputTypeError(f"the name of a constraint must be a string, not {type(name).__name__}")
        with self._changing():
            checked = self._constraint(constraint, min, max)
        for variable in _model.names_in(self._terms_of(checked.polynomial)):
            if checked.strict and not self._written.variables[variable].integer:
                raise InputError(f"a strict inequality needs integer variables, and {variable} is continuous")
        if checked.strict:
            self._strictly_compared = self._strictly_compared.union(checked.polynomial._names())
        if checked.polynomial._has_floats:
            self._rounded |= long_decimals(checked._sides, from_floats=True)
        rows = self._written.rows
        rows.append(checked._row(self._name_for_row(name or checked.name)))

    def _name_for_row(self, name: str | None) -> str:
        """Return a new row's name. One without gets c and its number, or the next number that is free."""
        rows = self._written.rows
        if not self._row_names:
            self._row_names = {row.name for row in rows}
        numbered = (f"c{number}" for number in itertools.count(len(rows) + 1))
        free = (each for each in numbered if each not in self._row_names)
        self._row_names.add(name := name or next(free))
        return name

    def remove_constraint(self, which: int | str) -> None:
        """Remove the constraint at a position of :meth:`constraints`, or the only one with a name."""
        rows = self._written.rows
        if isinstance(which, str):
            places = [place for place, row in enumerate(rows) if row.name == which]
            if len(places) != 1:
                raise InputError(
                    f"the program has {counted(len(places), 'constraint')} named {shorten(which)}"
                )
            which = places[0]
        if (place := to_integer(which, "the position of a constraint", 0)) >= len(rows):
            raise InputError(f"there is no constraint {place}: the program has {len(rows)}")
        with self._changing():
            del rows[place]

    def _set_objectives(self, given: Any, maximize: bool) -> None:
        ranks = [self._terms_of(each) for each in (given if isinstance(given, list | tuple) else [given])]
        if not ranks:
            raise InputError("the list of objectives is empty")
        with self._changing() as model:
            _model.rank_objectives(model, ranks)
            model.maximize, self._remark = maximize, ""

    def minimize(self, objective: Any) -> None:
        """Set the objective, to be made as small as possible. In a list, each breaks the ties before it.

        Examples
        --------
        >>> p = Program(QQ["x,y"], bounds=(0, 9))
        >>> p.add_constraint("x + y", min=12)
        >>> p.minimize(["x + y", "x"])
        >>> p.solve().point
        {'x': 3, 'y': 9}
        """
        self._set_objectives(objective, False)

    def maximize(self, objective: Any) -> None:
        """Set the objective, or several in order of rank, to be made as large as possible."""
        self._set_objectives(objective, True)

    def is_maximization(self) -> bool:
        """Tell whether the objective is maximised."""
        return self._written.maximize

    def is_integer(self, variable: Any) -> bool:
        """Tell whether a variable takes only integer values."""
        return self._written.variables[self._known(variable)].integer

    def bounds(self) -> dict[str, tuple[Number | None, Number | None]]:
        """Return ``{name: (low, high)}``, with ``None`` for no bound."""
        return {name: (exact(low), exact(high)) for name, (low, high, _) in self._model.variables.items()}

    def _ring_for(self, terms: Terms) -> PolynomialRing:
        ring = self.ring()
        return ring if all(isinstance(value, int) for value in terms.values()) else ring.change_ring(QQ)

    def objective(self) -> Polynomial | None:
        """Return the objective, the first of several, or ``None`` if any feasible point will do."""
        terms = self._model.objective
        return None if terms is None else self._ring_for(terms)._from_terms(terms)

    def objectives(self) -> list[Polynomial]:
        """List the objectives in order of rank."""
        return [self._ring_for(terms)._from_terms(terms) for terms in _model.objectives(self._model)]

    def constraints(self) -> list[Constraint]:
        """List the constraints."""
        return [Constraint._of_row(self._ring_for(row.terms), row) for row in self._model.rows]

    def is_feasible(self, point: Any) -> bool:
        """Tell exactly whether a point, keyed by generators or names, meets every bound and constraint."""
        return _model.is_feasible(self._model, exact_point(point, self._model.variables))

    def violations(self, point: Any) -> dict[str, Number]:
        """Return ``{name: amount}`` for each row and variable that a point misses, exactly.

        A variable is missed by its distance from its bounds or, if that is more, from the nearest integer.

        Examples
        --------
        >>> p = Program(QQ["x,y"], bounds=(0, 3))
        >>> p.add_constraint("x + y", max=4, name="room")
        >>> p.violations({"x": 5, "y": "1/3"})
        {'room': Fraction(4, 3), 'x': 2, 'y': Fraction(1, 3)}
        """
        return exact_values(violations(self._model, exact_point(point, self._model.variables)))

    def objective_value(self, point: Any) -> Number:
        """Return the exact value of the objective at a point; 0 without an objective."""
        terms = self._model.objective or {}
        return exact(_model.evaluate(terms, exact_point(point, _model.names_in(terms))))

    def feasible_points(self) -> list[dict[str, Number]]:
        """List the feasible points of a small integer program, in lexicographic order.

        Raises
        ------
        OutOfReachError
            If a variable is continuous or has no bound that the rows imply, or the search is too large.

        Examples
        --------
        >>> p = Program(QQ["x,y"], bounds=(0, None))
        >>> p.add_constraint("x^2 + y^2", min=25, max=25)
        >>> [tuple(point.values()) for point in p.feasible_points()]
        [(0, 5), (3, 4), (4, 3), (5, 0)]
        """
        from polykern.presolve.heuristics import all_points

        return [exact_values(point) for point in all_points(self._model)]

    def optimal_points(self, limit: int = 1000, time_limit: float | None = None) -> list[dict[str, Number]]:
        """List all optimal points, in lexicographic order. An infeasible program has none.

        Raises
        ------
        OutOfReachError
            If there are more than ``limit``, if the program is unbounded, or if the list is not proved whole.

        Examples
        --------
        >>> p = Program(QQ["x,y"], bounds=(-9, 9))
        >>> p.minimize("(x*y - 2)^2")
        >>> [tuple(point.values()) for point in p.optimal_points()]
        [(-2, -1), (-1, -2), (1, 2), (2, 1)]
        """
        from polykern.programs.answers import all_optimal

        most, clock = to_integer(limit, "limit", 0), Clock(to_seconds(time_limit, "time_limit"))
        return all_optimal(self._reading(), self.solve(time_limit=time_limit), most, clock)

    def bits(self) -> int:
        """Return the bit length of the largest coefficient or side, each row cleared of denominators."""
        return _model.model_bits(self._model)

    def snap(self) -> Program:
        """Return a program in which all numbers that look rounded are restored, exact ones and strings too.

        Its ``snapped`` lists each number as ``(place, old, new)``. docs/doubles.md has the rule.

        Examples
        --------
        >>> p = Program(QQ["x"])
        >>> p.add_constraint("0.3333333333333333*x", min=1, name="cover")
        >>> q = p.snap()
        >>> q.constraints(), str(q.snapped[0])
        ([1/3*x >= 1], '0.3333333333333333 to 1/3 in row cover')
        """
        return self._as_read(self._reading(snap=True))

    def _as_read(self, reading: Reading) -> Program:
        """Return a copy that holds the model of a reading, and is not snapped again."""
        result = self.copy()
        result._written, result._snaps = _copied(reading.model), reading.snaps
        result._rounded = dict(reading.rounded)
        result._meant = Reading(result._written, (), result._rounded)
        return result

    def widen(self, share: Any) -> Program:
        """Return the program that ``solve(tolerance=share)`` solves, and that its certificate is for."""
        reading, tolerance = self._reading(), to_tolerance(share) or 0
        result = self._as_read(Reading(widened(reading.model, tolerance), reading.snaps))
        result._widening, result._rounded = (_copied(self._written), tolerance), dict(self._rounded)
        return result

    def compress(
        self,
        effort: str = "default",
        max_bits: int | None = None,
        *,
        keep: str = "all",
        qubo: bool = False,
        start: Any = None,
        objective_bits: int | None = None,
        binary_carries: bool = False,
        substitute: bool = False,
        time_limit: float | None = None,
        snap: bool | None = None,
        executor: Executor | None = None,
        progress: bool | None = None,
    ) -> Compression[Program]:
        """Return a program with the same solutions and the smallest numbers we find, and its certificate.

        Parameters
        ----------
        effort
            ``"fast"`` (exact rules and lattices), ``"default"`` (also the exact oracle and LP) or ``"max"``
            (the true minimum where it is within reach).
        max_bits
            Constraints that stay larger become digit rows with carry variables.
        keep
            ``"all"`` keeps every feasible point. ``"optimum"`` keeps every optimal one, within the box that a
            good feasible point proves; that is what shrinks a big M on a variable without a bound.
            ``"argmin"`` rounds the objective as far as it provably has exactly the same optimal points.
        qubo
            Return a QUBO whose optimal points lift onto exactly those of this program.
        start
            A feasible point for that, if you have one. Otherwise a short search looks for one.
        objective_bits
            Round the objective to this many bits, unless exact compression gets there. The result's ``loss``
            is the most that this can cost. With ``keep="argmin"`` or ``qubo`` there is no loss: coefficients
            are rounded so that the optimal points stay, or :class:`OutOfReachError` says that this failed.
        binary_carries
            Spell each carry in 0/1 variables, for formats and solvers that have no others.
        substitute
            Take out a variable that only carries the objective, and continuous ones that equations define.
            The result's ``lift`` gives them their values.
        time_limit
            Seconds, after which the result is the best so far, and the report says so.
        snap
            By default floats and a file's long decimals are restored. ``True`` restores all that
            :meth:`snap` does, and ``False`` takes every number as written.
        executor
            Any ``concurrent.futures.Executor`` to spread the rows over. The result does not depend on it.
        progress
            Whether to show a progress bar; by default, on long work in a terminal or notebook.

        Examples
        --------
        >>> R = QQ["x,y"]
        >>> p = Program(R, bounds=(0, 100))
        >>> p.add_constraint(R("10001*x + 9999*y") <= 105000)
        >>> p.compress().program.constraints()
        [x + y <= 10]
        """
        from polykern.compression.compressor import compress_model

        run: Callable[..., Compressed] = compress_model
        if qubo or keep == "argmin":
            from polykern.optima.compressor import compress_to_optima as run

            refuse_priorities(self._written, "qubo" if qubo else 'keep="argmin"')
        point = None if start is None else exact_point(start, self._written.variables)
        options = Options(effort, max_bits, binary_carries, keep, point, objective_bits, substitute)
        options = options._replace(time_limit=time_limit, keeps_values=self._keeps_values, qubo=bool(qubo))
        if substitute:
            refuse_priorities(self._written, "substitute")
        if objective_bits is not None:
            refuse_priorities(self._written, "objective_bits, which may break or make ties,")
        reading = self._reading(snap)

        def compressed(allowances: Allowances) -> Compressed:
            model = first_rank(with_allowances(reading.model, allowances))
            result = run(model, options, executor, progress)
            return result._replace(certificate=recorded(result.certificate, reading.snaps, allowances))

        result = compressed(reading.allowances(LAST_DIGITS))
        if result.is_infeasible() and (allowances := reading.allowances(WIDEST)):
            result = compressed(allowances)
        return self._as_read(reading)._compression(result)

    def _compression(self, result: Compressed) -> Compression[Program]:
        model, findings = result.model, result.findings
        if later := self._model.later_objectives:
            model = dataclasses.replace(model, later_objectives=later)
            note = "the objectives after the first stay as written"
            findings = findings._replace(warnings=(*findings.warnings, note))
        is_alike = not (result.certificate.substituted or result.certificate.qubo)
        smaller = Program._from_model(model, self if is_alike else None, self._rounded)
        smaller._meant = Reading(model, (), smaller._rounded)
        smaller._remark = report.objective_remark(result)
        return Compression(self.copy(), smaller, result.certificate, result.rows, result.max_bits, findings)

    def solve(
        self,
        solver: str | None = None,
        time_limit: float | None = None,
        *,
        effort: str = "default",
        max_bits: int | None = None,
        threads: int = 1,
        proof_time: float | None = None,
        certificate: bool = False,
        snap: bool | None = None,
        tolerance: Any = None,
        progress: bool | None = None,
    ) -> Solution:
        """Solve the program, whatever the size of its numbers, and check the point exactly.

        Parameters
        ----------
        solver
            ``"cpsat"``, ``"highs"``, ``"scip"``, ``"lenstra"``, ``"elimination"``, ``"convex"``,
            ``"squares"``, ``"sweep"`` or ``"boxes"``; docs/solving.md says what each takes. By default all
            that are installed and fit take turns.
        time_limit
            Seconds, compression included. After them the status is "feasible" or "unknown".
        effort
            As in :meth:`polykern.Program.compress`.
        max_bits
            Split rows with larger numbers into digit rows, even if the solver could take them.
        threads
            The cores that a solver may use. With more than one, runs may give different optimal points.
        proof_time
            Seconds for proving what a floating-point solver claims; after them it is only ``solver_status``.
            By default a few times the search's; no limit for an integer program without a named solver.
        certificate
            Go on after a trusted search, with the methods whose proof :func:`polykern.check` can decide.
        snap
            As in :meth:`compress`.
        tolerance
            Each side of a row gives way by this share of max(1, |side|), less its big Ms. Bounds and integers
            stay exact.
        progress
            Whether to show where the search stands; by default, on long work in a terminal or notebook.

        Raises
        ------
        SolverError
            If the solver cannot take this kind of program, or crashes.
        KeyboardInterrupt
            On Ctrl-C. Its attribute ``solution`` has the best point so far.

        Examples
        --------
        >>> R = QQ["x,y"]
        >>> x, y = R.gens()
        >>> p = Program(R, bounds=(0, None))
        >>> p.add_constraint(47*x + 19*y == 10**30)
        >>> p.minimize(y)
        >>> s = p.solve(solver="lenstra")
        >>> s.status, s.proved, 47*s[x] + 19*s[y] == 10**30
        ('optimal', True, True)
        """
        from polykern.programs.answers import solution_of
        from polykern.solving.solver import request_of

        request = request_of(solver, effort, max_bits, threads, proof_time, certificate)
        clock = Clock(to_seconds(time_limit, "time_limit"))
        share = self._widening and self._widening[1]
        return solution_of(self._reading(snap), request, clock, progress, to_tolerance(tolerance), share)

    def conflict(self, time_limit: float | None = None) -> Conflict | None:
        """Return rows and bounds that are infeasible together, but not without any one; ``None`` if feasible.

        When the time is up the set is still infeasible, and its ``minimal`` is false.

        Raises
        ------
        OutOfReachError
            If not even infeasibility is proved in that time.

        Examples
        --------
        >>> p = Program(QQ["x,y"], bounds=(0, 3))
        >>> p.add_constraint("x*y", min=0, name="near")
        >>> p.add_constraint("x + y", min=7, name="demand")
        >>> p.conflict()
        Conflict(rows=['demand'], bounds=[('x', 'max'), ('y', 'max')], minimal=True)
        """
        return conflict_of(self._model, Clock(to_seconds(time_limit, "time_limit")))

    def copy(self) -> Program:
        """Return a program that can be changed without changing this one."""
        copy = self._from_model(_copied(self._written), self, self._rounded)
        copy._strictly_compared, copy._snaps = self._strictly_compared, self._snaps
        copy._remark, copy._widening = self._remark, self._widening
        copy._meant = self._meant and self._meant._replace(model=_copied(self._meant.model))
        if self._default_family is not None:
            copy._default_family = self._default_family._in(copy)
        return copy

    __copy__ = copy

    def show(self) -> None:
        """Print the program."""
        print(self)

    def __repr__(self) -> str:
        return display.summary(self._model)

    def __str__(self) -> str:
        return display.text(self._model, self.ring())

    def _repr_latex_(self) -> str:
        return display.latex(self._model, self.ring())

    def __reduce__(self) -> tuple[Any, ...]:
        model = self._written
        variables = {x: (*written_bounds(domain), domain.integer) for x, domain in model.variables.items()}
        data = (variables, [tuple(row) for row in model.rows], model.objective, model.maximize)
        later = (model.later_objectives,) if model.later_objectives else ()
        state = {name: getattr(self, name) for name in ("_strictly_compared", "_default_family", "_remark")}
        state |= {"snapped": self._snaps, "rounded": [tuple(number) for number in self._rounded.values()]}
        arguments = (None if self._grows else self._ring, *data, *later)
        return _unpickle, arguments, {k: v for k, v in state.items() if v} or None

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._snaps = state.pop("snapped", ())
        self._rounded = {number[:2]: Rounded(*number) for number in state.pop("rounded", ())}
        vars(self).update(state)


def _copied(model: Model) -> Model:
    return dataclasses.replace(model, variables={**model.variables}, rows=[*model.rows])


def model_of(program: Program, user: str | None = "this function") -> Model:
    """Return a program's model; refuse what is no program, and several objectives for a named ``user``."""
    if not isinstance(program, Program):
        raise InputTypeError(f"program: expected a Program, not {type(program).__name__}")
    if user is not None:
        refuse_priorities(program._model, user)
    return program._model


def compress_rows(
    program: Program,
    rows: Iterable[int],
    *,
    objective: bool = False,
    effort: str = "default",
    strict: bool = False,
) -> Compression[Program]:
    """Compress some rows as the weights of a problem; see :mod:`polykern.compression.compressor`."""
    from polykern.compression.compressor import compress_weights

    return program._compression(compress_weights(model_of(program), rows, objective, effort, strict))


def certify(subject: Polynomial | Constraint, box: Any, effort: str = "default") -> Compression[Program]:
    """Compress one polynomial or constraint on a box, with its certificate and its lower bound.

    No bound is inferred, so every variable keeps its range and its place, and no coefficient changes sign.

    Examples
    --------
    >>> a, b, c = QQ["a,b,c"].gens()
    >>> result = certify(510*a + 260*b + 230*c >= 667, (0, 1))
    >>> result.program.constraints(), result.rows[0].lower_bound
    ([2*a + b + c >= 3], 2)
    """
    if not isinstance(subject, Polynomial | Constraint):
        raise InputTypeError(f"certify takes a Polynomial or a Constraint, not {type(subject).__name__}")
    polynomial = subject if isinstance(subject, Polynomial) else subject.polynomial
    ranges = {name: domain[:2] for name, domain in box_of(box, polynomial).items()}
    program = Program(polynomial.parent(), ranges if isinstance(box, Mapping) else box)
    if isinstance(subject, Polynomial):
        program.minimize(subject)
    else:
        program.add_constraint(subject)
    return compress_rows(program, range(len(program._model.rows)), objective=True, effort=effort)


def _unpickle(
    ring: PolynomialRing | None,
    variables: dict[str, Any],
    rows: list[Any],
    objective: Terms | None,
    maximize: bool,
    later: tuple[Terms, ...] = (),
) -> Program:
    """Stored pickles name this function: it keeps its place and its arguments."""
    domains = {name: _model.make_domain(name, *domain) for name, domain in variables.items()}
    program = Program._from_model(Model(domains, [Row(*row) for row in rows], objective, maximize, later))
    program._ring = ring
    return program
