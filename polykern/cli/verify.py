"""``polykern verify``: check a compressed file against its original."""

from __future__ import annotations

import argparse

from polykern.certificates import Certificate
from polykern.cli.paths import add_format_arguments, formats_of
from polykern.core.errors import InputError
from polykern.formats.files import read
from polykern.programs.verifying import verify

HELP = "check that OUT has the solutions of IN, and an objective that orders them alike"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    parser.add_argument("input", metavar="IN", help="the original program")
    parser.add_argument("output", metavar="OUT", help="the compressed program")
    parser.add_argument("certificate", metavar="CERTIFICATE")
    add_format_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    """Read the three files and check them."""
    if [arguments.input, arguments.output, arguments.certificate].count("-") > 1:
        raise InputError("only one of the three files can be standard input")
    source, target = formats_of(arguments)
    verify(
        read(arguments.input, source), read(arguments.output, target), Certificate.load(arguments.certificate)
    )
    print("verified: the same solutions, in the same order")
    return 0
