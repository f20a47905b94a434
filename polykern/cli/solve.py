"""``polykern solve``: solve a program, and print the answer after checking its point exactly."""

from __future__ import annotations

import argparse
import contextlib
import dataclasses
import json
import os
import sys

from polykern.certificates.certificate import Certificate
from polykern.cli.paths import add_input_arguments, add_snap_argument, check_certificate_path
from polykern.compression.engine.job import EFFORT_NAMES
from polykern.core.clock import Clock
from polykern.core.errors import FormatError, InputError, OutOfReachError, SolverError
from polykern.core.numbers import (
    as_json,
    format_decimal,
    format_number,
    format_readable,
    printable,
    to_integer,
    to_seconds,
)
from polykern.core.saving import is_standard_output
from polykern.formats.files import read
from polykern.programs.conflicts import Conflict
from polykern.programs.program import Program
from polykern.programs.solution import Solution
from polykern.programs.tolerance import to_tolerance
from polykern.solving.catalogue import SOLVERS
from polykern.solving.solver import Interrupted, prepare

HELP = "solve a program, check the answer exactly, and prove it where that is in reach"


_JSON_FIELDS = (
    "status value point proved solver_status solver reason bound solver_bound trusted objective_values duals "
    "reduced_costs snapped violations"
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add_input_arguments(parser)
    add("--solver", choices=list(SOLVERS), help="by default, all that are installed and fit take turns")
    add("--time-limit", metavar="S", help="after S seconds, give the best point so far")
    add("--proof-time", metavar="S", help="seconds for proving a floating-point answer; inf for no limit")
    add("--threads", metavar="N", default="1", help="the cores that a solver may use")
    add("--effort", choices=EFFORT_NAMES, default="default", help="how hard to compress")
    add("--max-bits", metavar="B", help="split rows with larger numbers into digit rows")
    add(
        "--certificate",
        metavar="FILE",
        help="prefer methods that prove their answer to polykern check, and write that",
    )
    add_snap_argument(parser)
    add("--tolerance", metavar="T", help="let each side of a row give way by T * max(1, |side|)")
    add("--all", action="store_true", help="list every optimal point")
    add("--max-points", metavar="N", default="1000", help="with --all, refuse to list more points than this")
    add("--exact", action="store_true", help="print long fractions whole")
    add("--json", action="store_true", help="print the answer as JSON")


def run(arguments: argparse.Namespace) -> int:
    """Read, solve and print. Any status is a success, unless a certificate that was asked for is missing."""
    if is_standard_output(arguments.certificate):
        raise InputError("the answer goes to standard output, so --certificate needs a file")
    check_certificate_path(arguments.certificate, [arguments.input])
    clock = Clock(to_seconds(arguments.time_limit, "time_limit"))
    limit = to_integer(arguments.max_points, "--max-points", 0)
    prepare(arguments.solver)
    program = read(arguments.input, arguments.format)
    try:
        solution = program.solve(
            arguments.solver,
            arguments.time_limit,
            effort=arguments.effort,
            max_bits=arguments.max_bits,
            threads=arguments.threads,
            proof_time=arguments.proof_time,
            certificate=arguments.certificate is not None,
            snap=arguments.snap,
            tolerance=arguments.tolerance,
        )
    except Interrupted as interruption:
        found = interruption.solution
        if found is not None:
            print(_as_json(found, None) if arguments.json else found.report(arguments.exact), flush=True)
        raise
    has_certificate = arguments.certificate is None or _saved(solution, arguments.certificate)
    if not arguments.json:
        is_listed = arguments.all and solution.status == "optimal"
        print(
            (dataclasses.replace(solution, point=None) if is_listed else solution).report(arguments.exact),
            flush=True,
        )
    conflict = _conflict(program, arguments, clock) if solution.status == "infeasible" else None
    points = None
    if arguments.all:
        from polykern.programs.answers import all_optimal

        share = to_tolerance(arguments.tolerance)
        points = all_optimal(program._reading(arguments.snap), solution, limit, clock, share)
    if arguments.json:
        print(_as_json(solution, conflict, points))
    elif points:
        number = format_decimal if arguments.exact else format_readable
        print(f"optimal points: {len(points)}")
        for point in points:
            print(", ".join(f"{printable(name)} = {number(value)}" for name, value in point.items()))
    elif solution.status == "infeasible":
        print(conflict or "conflict: none was proved; allow more time (--time-limit)")
    return 0 if has_certificate else 1


def _saved(solution: Solution, path: str) -> bool:
    """Write the certificate. If there is none, say why, and remove an older one, which would pass for it."""
    if solution.certificate is not None:
        solution.certificate.save(path)
        return True
    cause = solution.reason or "a certificate speaks of one objective only"
    print(f"polykern: no certificate was written: {cause}", file=sys.stderr)
    with contextlib.suppress(FormatError):
        if os.path.isfile(path) and Certificate.load(path):
            os.remove(path)
    return False


def _conflict(program: Program, arguments: argparse.Namespace, clock: Clock) -> Conflict | None:
    """Look for a conflict in the program that was solved, until the time limit or else for a while."""
    from polykern.programs.answers import explaining, seconds_left

    clock = explaining(clock) if arguments.time_limit is None else clock
    solved = program._as_read(program._reading(arguments.snap))
    try:
        relaxed = solved.widen(arguments.tolerance) if arguments.tolerance else solved
        return relaxed.conflict(seconds_left(clock))
    except (OutOfReachError, SolverError):
        return None


def _as_json(solution: Solution, conflict: Conflict | None, points: object = None) -> str:
    data = {name: as_json(getattr(solution, name)) for name in _JSON_FIELDS.split()}
    # These numbers are strings even where they are small.
    for name in ("value", "bound", "solver_bound"):
        data[name] = None if data[name] is None else format_number(getattr(solution, name))
    data["objective_values"] = list(map(format_number, solution.objective_values))
    data["snapped"] = as_json([change._asdict() for change in solution.snapped])
    data |= {} if points is None else {"points": as_json(points)}
    return json.dumps(data | {"conflict": conflict and dataclasses.asdict(conflict)})
