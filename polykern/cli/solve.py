"""``polykern solve``: solve a program, and print the answer after checking its point exactly."""

from __future__ import annotations

import argparse
import json

from polykern.core.numbers import as_json, format_number
from polykern.engine.effort import EFFORT_NAMES
from polykern.formats.files import read
from polykern.programs.solution import Solution
from polykern.solving.backends.catalogue import BACKENDS

HELP = "solve a program, check the answer exactly, and prove it where that is in reach"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("input", metavar="IN", help="the program; - is standard input")
    add(
        "--solver",
        choices=list(BACKENDS),
        help="by default, all that are installed and fit take turns",
    )
    add("--time-limit", metavar="S", help="after S seconds, answer unknown with the best point so far")
    add("--proof-time", metavar="S", help="seconds for proving a floating-point answer; inf for no limit")
    add("--threads", metavar="N", default="1", help="the cores that a solver may use")
    add("--effort", choices=EFFORT_NAMES, default="default", help="how hard to compress")
    add("--max-bits", metavar="B", help="split rows with larger numbers into digit rows")
    add("--format", metavar="F", help="the format of IN, if its extension does not tell")
    add("--json", action="store_true", help="print the answer as JSON")


def run(arguments: argparse.Namespace) -> int:
    """Read, solve and print. Every status is a success."""
    program = read(arguments.input, arguments.format)
    solution = program.solve(
        arguments.solver,
        arguments.time_limit,
        effort=arguments.effort,
        max_bits=arguments.max_bits,
        threads=arguments.threads,
        proof_time=arguments.proof_time,
    )
    print(_as_json(solution) if arguments.json else solution)
    return 0


def _as_json(solution: Solution) -> str:
    return json.dumps(
        {
            "status": solution.status,
            "value": None if solution.value is None else format_number(solution.value),
            "point": as_json(solution.point),
            "proved": solution.proved,
            "solver": solution.solver,
            "reason": solution.reason,
            "bound": None if solution.bound is None else format_number(solution.bound),
        }
    )
