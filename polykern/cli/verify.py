"""``polykern verify``: check a compressed file against its original."""

from __future__ import annotations

import argparse

from polykern.certificates import Certificate
from polykern.certificates.certificate import KEEPS
from polykern.cli.paths import (
    add_input_arguments,
    add_output_format_argument,
    add_snap_argument,
    as_written,
    formats_of,
)
from polykern.core.errors import InputError
from polykern.core.numbers import to_number
from polykern.formats.files import read
from polykern.programs.checking import verify

HELP = "check that OUT has the solutions of IN, and an objective that orders them alike"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add_input_arguments(parser)
    add("output", metavar="OUT", help="the compressed program")
    add("certificate", metavar="CERTIFICATE")
    add(
        "--keep",
        choices=KEEPS,
        default="all",
        help="optimum: accept a result that lacks points which are not optimal; argmin: or reorders them",
    )
    add("--qubo", action="store_true", help="accept a QUBO whose optimal points lift onto those of IN")
    add("--loss", metavar="L", default="0", help="accept an objective that loses at most L")
    add("--substitute", action="store_true", help="accept a result without variables that rows define")
    add_snap_argument(parser)
    add_output_format_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    """Read the three files and check them."""
    if [arguments.input, arguments.output, arguments.certificate].count("-") > 1:
        raise InputError("only one of the three files can be standard input")
    source, target = formats_of(arguments)
    loss = to_number(arguments.loss, "--loss")
    original, result = read(arguments.input, source), read(arguments.output, target)
    certificate = Certificate.load(arguments.certificate)
    verify(
        original,
        result,
        certificate,
        keep=arguments.keep,
        qubo=arguments.qubo,
        loss=loss,
        substitute=arguments.substitute,
        snap=arguments.snap,
    )
    print(f"verified: {certificate.promise}{as_written(original, certificate, arguments.snap)}")
    return 0
