"""SCIP's exact mode, on linear rows. It is a program of its own: PySCIPOpt's wheel lacks the mode."""

from __future__ import annotations

import ctypes
import math
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from polykern.core.clock import Clock, stop_if_late
from polykern.core.errors import SolverError
from polykern.core.model import Model, Row, cleared, evaluate, objective_row, term_count
from polykern.core.numbers import Number, format_decimal, parse_number, shorten
from polykern.reasoning.lp.loading import HUGE
from polykern.solving.adapting.backend import STOPPED, Backend, node_limit
from polykern.solving.findings import Bound, Trust
from polykern.solving.method import Budget, Method, Plan, Request, Turn, Undecided
from polykern.solving.shape import Shape

INSTALL = (
    "install SCIP 10 or later from conda-forge (micromamba install -c conda-forge scip), and put it on PATH"
)
# Even in its exact mode, SCIP takes 10^20 for infinity and steers by doubles.
_LARGEST_DIGITS, _SMALLEST = 12, Fraction(1, 10**8)
_LARGEST_ACTIVITY = 10**19
_GRACE_SECONDS = 0.3
_SET_PARENT_DEATH_SIGNAL = 1


def program() -> str | None:
    """Return the path of the ``scip`` program, if there is one."""
    return shutil.which("scip")


def minimize(model: Model, budget: Budget, report: Callable[[Any], object]) -> str:
    """Report the best point, as a list of exact values, and a bound; return the status."""
    clock = Clock(budget.seconds)
    columns = {name: f"v{place}" for place, name in enumerate(model.variables)}
    goal, scale = _in_range(objective_row(model.objective or {}), model)
    # The MILP presolver works in doubles, and would run in the exact mode too.
    commands = ["set exact enable TRUE", "set presolving milp maxrounds 0", "read model.lp"]
    commands.append(f"set limits totalnodes {node_limit(budget.work / 4, term_count(model))}")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "model.lp").write_text("\n".join(_lines(model, goal, columns)), "ascii")
        if math.isfinite(clock.left()):
            commands.append(f"set limits time {max(0.0, clock.left()):.3f}")
        if budget.start and len(budget.start) == len(columns):
            values = (f"{columns[x]} {value}\n" for x, value in budget.start.items() if x in columns)
            (folder / "start.sol").write_text("".join(values), "ascii")
            commands.append("read start.sol")
        log = _output(
            [*commands, "optimize", "write solution best.sol", "quit"], folder, max(0.0, clock.left())
        )
        if log is None:
            return STOPPED
        if "exact/enable = TRUE" not in log:
            raise SolverError(f"{program()} has no exact mode; {INSTALL}")
        if "SCIP Status" not in log:
            raise SolverError("exact SCIP stopped on this model with an error")
        answer = (folder / "best.sol").read_text("ascii", "replace")
    value = None
    if "objective value:" in answer:
        found = dict(re.findall(r"^(v\d+) +(-?[0-9/]+)\s", answer, re.MULTILINE))
        point = {name: parse_number(found.get(column, "0")) for name, column in columns.items()}
        report(list(point.values()))
        value = evaluate(goal.terms, point)
    if "[optimal solution found]" in log:
        # It may write out a point that only ties with its best one in doubles.
        if value is None or not value == _logged("Primal", log) == _logged("Dual", log):
            raise Undecided("exact SCIP wrote out a point whose value is not the optimum in its log")
        return "optimal"
    if "[infeasible]" in log:
        return "infeasible"
    if "limit reached" not in answer:
        return "unbounded" if "unbounded]" in log else "unknown"
    if (bound := _logged("Dual", log)) is not None:
        report(Bound(bound * scale))
    return STOPPED


def _logged(which: str, log: str) -> Number | None:
    """Return the exact primal or dual bound that SCIP printed."""
    bound = re.search(rf"^Exact {which} Bound *: *(-?[0-9/]+)$", log, re.MULTILINE)
    return parse_number(bound[1]) if bound else None


def _output(commands: list[str], folder: Path, seconds: float) -> str | None:
    """Return what SCIP prints, or ``None`` if it overran its time. It never outlives this call."""
    try:
        done = subprocess.run(
            [program() or "scip", "-c", " ".join(commands)],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=seconds + _GRACE_SECONDS if math.isfinite(seconds) else None,
            preexec_fn=_ending_with_parent(),
        )
    except subprocess.TimeoutExpired:
        return None
    except OSError as error:
        raise SolverError(f"cannot start SCIP ({error}); {INSTALL}") from None
    if done.returncode:
        raise SolverError(f"exact SCIP crashed (exit code {done.returncode})")
    return done.stdout.decode("ascii", "replace")


def _ending_with_parent() -> Callable[[], Any] | None:
    """Return a function that has Linux end a new process when this one is killed."""
    if sys.platform != "linux":
        return None
    prctl = ctypes.CDLL(None).prctl
    return lambda: prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))


def _in_range(row: Row, model: Model) -> tuple[Row, Number]:
    """Return a row in decimals that SCIP can compute with, and the factor that gives the row back."""
    whole = cleared(row)
    sizes = [abs(value.numerator) for value in whole.terms.values()]
    if not sizes:
        return row, 1
    least, most = (int(size.bit_length() * 0.30103) for size in (min(sizes), max(sizes)))
    is_integral = all(model.variables[key[0][0]].integer for key in row.terms)
    unit = 10 ** max(0, most - _LARGEST_DIGITS, 0 if is_integral else (least + most) // 2)
    reach = sum(
        size * max(abs(int(end or 0)) for end in model.variables[key[0][0]][:2])
        for key, size in zip(whole.terms, sizes)
    )
    sides = [None if side is None else Fraction(side, unit) for side in (whole.low, whole.high)]
    if (
        min(sizes) < _SMALLEST * unit
        or max(reach // unit, *(abs(side or 0) for side in sides)) >= _LARGEST_ACTIVITY
    ):
        raise SolverError(f"row {shorten(row.name)} spans too many orders of magnitude for exact SCIP")
    terms = {key: Fraction(value, unit) for key, value in whole.terms.items()}
    key = next(iter(terms))
    return Row(row.name, dict(terms), *sides), row.terms[key] / terms[key]


def _lines(model: Model, goal: Row, columns: dict[str, str]) -> Iterator[str]:
    """Write an LP file. It has no constant in the objective, for which SCIP 10.1 would drop all its terms."""

    def body(row: Row) -> str:
        return "\n ".join(
            f"{'+' if value > 0 else ''}{format_decimal(value)} {columns[key[0][0]]}"
            for key, value in row.terms.items()
        )

    rows, bounds = list(model.rows), []
    for name, (low, high, _) in model.variables.items():
        if any(abs(int(end or 0)) >= HUGE for end in (low, high)):
            raise SolverError(f"a bound of {shorten(name)} is too large for exact SCIP")
        if any((end or 0).denominator != 1 for end in (low, high)):
            rows.append(Row(name, {((name, 1),): 1}, low, high))
        least, most = "-inf" if low is None else math.floor(low), "+inf" if high is None else math.ceil(high)
        bounds.append(f" {least} <= {columns[name]} <= {most}")
    yield from ("Minimize", f" obj: {body(goal) or '0 v0'}", "Subject To")
    for place, (row, _) in enumerate(_in_range(row, model) for row in rows):
        stop_if_late()
        sides = {"=": row.low} if row.low == row.high else {">=": row.low, "<=": row.high}
        for number, (sign, side) in enumerate(sides.items()):
            if side is not None:
                yield f" r{place}_{number}: {body(row) or '0 v0'} {sign} {format_decimal(side)}"
    yield from ("Bounds", *bounds, "Generals")
    yield from (f" {columns[name]}" for name, kind in model.variables.items() if kind.integer)
    yield "End\n"


def _trust(shape: Shape) -> Trust:
    """It takes a value of 10^20 for infinite, so it can miss a point unless every variable has bounds."""
    return Trust.FLOATING if shape.open else Trust.SEARCH


def _plan(shape: Shape, request: Request) -> Plan | str | None:
    if shape.curved or not shape.has_big_ms:
        return shape.not_linear()
    return Plan(cost=30 if shape.plain_products else 4, seconds=1 if shape.open else 4, trust=_trust(shape))


def _missing() -> str | None:
    return None if program() else f"the program scip: {INSTALL}"


def _run(turn: Turn) -> None:
    from polykern.solving.adapting.attempts import attempt

    attempt(turn, Backend("exact SCIP", minimize, None, exact=True, sizes=None), _trust(turn.shape))


METHOD = Method("scip-exact", "exact SCIP", _plan, _run, missing=_missing)
