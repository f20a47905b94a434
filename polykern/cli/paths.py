"""What the commands share about files: their formats, how they are read, and not overwriting the input."""

from __future__ import annotations

import argparse
import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from polykern.core.errors import FormatError, InputError
from polykern.core.noise import NoiseWarning
from polykern.formats.doubts import ASSUMPTIONS, FormatWarning, assuming
from polykern.formats.files import FORMATS, format_of
from polykern.formats.text import label


def add_format_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the flags that name the formats of IN and OUT."""
    parser.add_argument(
        "--format", metavar="F", help=f"where an extension does not tell: {', '.join(FORMATS)}"
    )
    parser.add_argument("--output-format", metavar="F", help="the format of OUT, whatever its extension")


def add_snap_argument(parser: argparse.ArgumentParser) -> None:
    """Declare the flag that restores the rounded numbers of IN, and the one that leaves them in silence."""
    parser.add_argument(
        "--snap",
        action=argparse.BooleanOptionalAction,
        help="read 0.3333333333333333 in IN as 1/3; --no-snap takes it as written, without a warning",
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
        if issubclass(category, FormatWarning | NoiseWarning):
            print("polykern: warning:", " ".join(str(message).splitlines()), file=sys.stderr)
        else:
            show_other(message, category, *place, **options)

    with assuming(arguments.assume), warnings.catch_warnings():
        warnings.simplefilter("always", FormatWarning)
        warnings.simplefilter("always", NoiseWarning)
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
    if (
        own is None
        and arguments.output not in (None, "-")
        and not named
        and os.path.splitext(arguments.output)[1]
    ):
        format_of(
            arguments.output
        )  # raises: an extension that names no format is more likely a slip than a wish
    return source, own or source


def protect_input(source: str, output: str | None, force: bool) -> None:
    """Refuse an output that is the input file, under any name or as standard input."""
    if force or output in (None, "-"):
        return
    same = False
    with contextlib.suppress(OSError, ValueError):
        read = os.fstat(sys.stdin.fileno()) if source == "-" else os.stat(source)
        same = os.path.isfile(output or "") and os.path.samestat(read, os.stat(output or ""))
    if same:
        raise FormatError("this is the input file; give --force to overwrite it", label(output or ""))
