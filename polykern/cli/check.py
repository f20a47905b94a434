"""``polykern check``: decide the certificate of an answer, with no solver."""

from __future__ import annotations

import argparse

from polykern.certificates import Certificate
from polykern.cli.paths import add_input_arguments, add_snap_argument, as_written
from polykern.core.errors import InputError
from polykern.core.numbers import format_decimal, format_readable
from polykern.formats.files import read
from polykern.programs.checking import check
from polykern.programs.snapping import listed
from polykern.programs.tolerance import described

HELP = "check that CERTIFICATE, from polykern solve, proves its answer for IN"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add_input_arguments(parser)
    add("certificate", metavar="CERTIFICATE")
    add_snap_argument(parser)
    add("--tolerance", metavar="T", help="the tolerance that solve was given")
    add("--exact", action="store_true", help="print a long fraction whole")


def run(arguments: argparse.Namespace) -> int:
    """Read both files, and print the status that is proved."""
    if arguments.input == arguments.certificate == "-":
        raise InputError("only one of the two files can be standard input")
    program = read(arguments.input, arguments.format)
    certificate = Certificate.load(arguments.certificate)
    widened = program.widen(arguments.tolerance) if arguments.tolerance else program
    solution = check(widened, certificate, snap=arguments.snap)
    print(f"checked: {solution.status}{as_written(program, certificate, arguments.snap)}")
    for line in listed(solution.snapped):
        print(line)
    if solution.violations:
        print(f"within the rounding of its numbers, the point misses {described(solution.violations)}")
    if solution.value is not None:
        print(f"value: {(format_decimal if arguments.exact else format_readable)(solution.value)}")
    return 0
