"""The command line: one command a file, each with ``HELP``, ``add_arguments`` and ``run``."""

from __future__ import annotations

import argparse
import io
import os
import re
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

from polykern.cli import check, compress, info, kernel, run, solve, verify
from polykern.cli.paths import add_assume_argument, reading_files
from polykern.core.errors import CertificateError, InputError, PolykernError
from polykern.core.limits import Limits, limits
from polykern.core.numbers import printable, to_integer
from polykern.core.version import __version__

__all__ = ["main"]

_COMMANDS = {
    "compress": compress,
    "verify": verify,
    "solve": solve,
    "check": check,
    "kernel": kernel,
    "info": info,
    "run": run,
}


class _ArgumentParser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # -1/2 and -1e30 are numbers too, and no flag starts with a digit.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    description = "Make the coefficients of an integer polynomial program small, with a certificate."
    parser = _ArgumentParser(prog="polykern", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"polykern {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in _COMMANDS.items():
        command = commands.add_parser(name, help=module.HELP, description=module.HELP, allow_abbrev=False)
        module.add_arguments(command)
        add_assume_argument(command)
        names = ", ".join(Limits._fields)
        command.add_argument(
            "--limit", action="append", default=[], metavar="NAME=N", help=f"change a limit: {names}"
        )
    return parser


def _changed_limits(settings: Sequence[str]) -> dict[str, int]:
    pairs = (setting.partition("=") for setting in settings)
    return {name.replace("-", "_"): to_integer(value, f"--limit {name}=N", 1) for name, _, value in pairs}


def _fail(message: object, status: int) -> int:
    print("polykern:", printable(" ".join(str(message).splitlines())), file=sys.stderr)
    return status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Return 0 on success, 1 for a certificate that fails, and 2 for bad input or usage."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        arguments = _parser().parse_args(argv)
        with limits(**_changed_limits(arguments.limit)), reading_files(arguments):
            status: int = _COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()
    except PolykernError as error:
        is_refuted = isinstance(error, CertificateError) and not isinstance(error, InputError)
        return _fail(error, 1 if is_refuted else 2)
    except KeyboardInterrupt:
        return _fail("interrupted", 130)
    except MemoryError as error:
        error.__traceback__ = None
        return _fail("out of memory", 2)
    except OSError as error:
        # Python flushes standard output once more on exit, and would complain again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141 if isinstance(error, BrokenPipeError) else _fail(error, 2)
    return status
