"""What the commands share about files: their formats, how they are read, and not overwriting the input."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import Any

from polykern.certificates.certificate import FORMAT, Certificate
from polykern.core.errors import FormatError, InputError
from polykern.core.numbers import printable
from polykern.core.saving import is_standard_output, require_writable
from polykern.formats.doubts import ASSUMPTIONS, FormatWarning, assuming
from polykern.formats.files import READABLE, format_of
from polykern.formats.text import label
from polykern.programs.program import Program
from polykern.programs.snapping import as_certified


def add_input_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare IN, and the flag that names its format."""
    names = ", ".join(READABLE)
    parser.add_argument("input", metavar="IN", help="the program; - is standard input")
    parser.add_argument("--format", metavar="F", help=f"where an extension does not tell: {names}")


def add_output_format_argument(parser: argparse.ArgumentParser) -> None:
    """Declare the flag that names the format of OUT."""
    parser.add_argument("--output-format", metavar="F", help="the format of OUT, whatever its extension")


def add_snap_argument(parser: argparse.ArgumentParser) -> None:
    """Declare the flags that say whether the rounded numbers of IN are restored."""
    parser.add_argument(
        "--snap",
        action=argparse.BooleanOptionalAction,
        help="0.3333333333333333 in IN means 1/3; --no-snap takes every number as written",
    )


def add_assume_argument(parser: argparse.ArgumentParser) -> None:
    """Declare the flag that settles a point on which solvers read a file differently."""
    parser.add_argument(
        "--assume",
        action="append",
        default=[],
        metavar="READING",
        help=f"the reading of a file that a warning names: {', '.join(ASSUMPTIONS)}",
    )


@contextlib.contextmanager
def reading_files(arguments: argparse.Namespace) -> Iterator[None]:
    """Read files as ``--assume`` says, and show each warning about one as a line on standard error."""
    show_other = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *place: Any, **options: Any) -> None:
        if issubclass(category, FormatWarning):
            print("polykern: warning:", printable(" ".join(str(message).splitlines())), file=sys.stderr)
        else:
            show_other(message, category, *place, **options)

    with assuming(arguments.assume), warnings.catch_warnings():
        warnings.simplefilter("always", FormatWarning)
        warnings.showwarning = show
        yield


def _by_extension(path: str | None) -> str | None:
    with contextlib.suppress(InputError):
        return None if path is None else format_of(path)
    return None


def formats_of(arguments: argparse.Namespace) -> tuple[str, str]:
    """Return the formats of IN and OUT.

    ``--format`` is for IN, unless IN's extension tells and only OUT can be meant. OUT falls back on IN's.
    """
    named = arguments.format and format_of("-", arguments.format)
    own = _by_extension(arguments.output)
    if arguments.output_format:
        return format_of(arguments.input, named), format_of("-", arguments.output_format)
    if named and arguments.output and own in (None, named) and (source := _by_extension(arguments.input)):
        return source, named
    source = format_of(arguments.input, named)
    has_extension = arguments.output is not None and os.path.splitext(arguments.output)[1]
    if own is None and has_extension and not named:
        format_of(arguments.output)  # raises: an extension that names no format is more likely a slip
    return source, own or source


def check_output(output: str | None, sources: Iterable[str | None], force: bool = False) -> None:
    """Refuse, before any work, an output that cannot be written or that is one of the inputs."""
    if output is not None and output != "-":
        require_writable(output)
        for source in () if force else filter(None, sources):
            _protect_input(source, output)


def check_certificate_path(path: str | None, sources: Iterable[str | None]) -> None:
    """Refuse in the same way, and also a model or any other file with content that is no certificate."""
    check_output(path, sources)
    if path is not None and not is_standard_output(path) and os.path.isfile(path):
        with open(path, "rb") as stream:
            head = stream.read(200)
        is_other_file = head.strip() and FORMAT.encode() not in head
        if is_other_file and (_by_extension(path) or not path.endswith(".json")):
            raise FormatError(
                "this file is no certificate, so it is not replaced; give --certificate a new name", path
            )


def _protect_input(source: str, output: str) -> None:
    same = False
    with contextlib.suppress(OSError, ValueError):
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        same = os.path.isfile(output) and os.path.samestat(read, os.stat(output))
    if same:
        raise FormatError(
            "this is an input file; name another, or give --force to overwrite IN", label(output)
        )


def as_written(program: Program, certificate: Certificate, snap: bool | None) -> str:
    """Return words that say so, if a certificate takes numbers as written that would be snapped."""
    reading = as_certified(program._written, program._rounded, certificate, snap)[0]
    return ", with every number as written" if program.snapped and not reading.snaps else ""
