"""``polykern compress``: the main job."""

from __future__ import annotations

import argparse
import dataclasses
import json
import os
import re
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from polykern.certificates import Certificate
from polykern.certificates.certificate import KEEPS
from polykern.cli.paths import (
    add_format_arguments,
    add_snap_argument,
    check_certificate_path,
    check_output,
    formats_of,
)
from polykern.cli.start import read_start
from polykern.compression import report
from polykern.compression.engine.job import EFFORT_NAMES
from polykern.core.clock import Clock
from polykern.core.errors import FormatError, InputError
from polykern.core.model import Row, all_rows, cleared, degree, is_binary
from polykern.core.numbers import as_json, common_denominator, format_number, shorten, to_integer, to_seconds
from polykern.core.printing import counted
from polykern.core.saving import is_standard_output, write_files
from polykern.formats import files
from polykern.formats.text import decode
from polykern.programs.checking import verify
from polykern.programs.compression import Compression
from polykern.programs.program import Program

HELP = "make a program's coefficients small, and prove that it means the same"
_SHOWN = 12
# Writing the result and checking it take as long as reading IN this often, and the proofs some more.
_READINGS, _SHARE_OF_TIME = 3, 0.85
_RENAMED = re.compile(r"^\W+ polykern variable (\S+) =", re.MULTILINE)
_BINARY_FORMATS = ("opb", "wbo", "wcnf", "old-wcnf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("input", metavar="IN", help="the program; - is standard input")
    add("-o", "--output", metavar="OUT", help="write the result; - is standard output")
    add("--certificate", metavar="FILE", help="write the certificate")
    add("--effort", choices=EFFORT_NAMES, default="default", help="how hard to try")
    add("--max-bits", metavar="B", help="split rows that stay larger into digit rows with carries")
    add("--keep", choices=KEEPS, default="all", help="optimum: keep only a box around the optimal points")
    add("--start", metavar="FILE", help="a feasible point: JSON, or a variable and its value a line")
    add("--objective-bits", metavar="B", help="round the objective to B bits if need be, with a proved loss")
    add("--substitute", action="store_true", help="take out a variable that only carries the objective")
    add("--time-limit", metavar="S", help="after S seconds, give the best result so far")
    add("--jobs", metavar="N", default="1", help="the number of worker processes")
    add("--json", action="store_true", help="print the report, with every row, as JSON")
    add("--rows", metavar="N", help="how many rows to show; by default up to 12 that are large or changed")
    add("--force", action="store_true", help="allow OUT to be IN")
    add_snap_argument(parser)
    add_format_arguments(parser)


@contextmanager
def _workers(count: int) -> Iterator[Executor | None]:
    """Yield a pool whose workers leave Ctrl-C to this process, and do not outlive it."""
    if count == 1:
        yield None
        return
    import loky

    class Pool(loky.ProcessPoolExecutor):  # type: ignore[misc]
        def submit(self, *arguments: Any) -> Any:
            future = super().submit(*arguments)
            future.cancel = bool  # loky's shutdown fails on a future that was cancelled
            return future

    most = min(count, 4 * loky.cpu_count())
    pool = Pool(most, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
    try:
        yield pool
    finally:  # after a time limit too, some may still be at work
        pool.shutdown(kill_workers=True)


def _check_paths(arguments: argparse.Namespace) -> None:
    """Refuse, before any work, the outputs that cannot or must not be written."""
    check_output(arguments.output, [arguments.input], arguments.force)
    check_output(arguments.output, [arguments.start])
    if arguments.start == arguments.input == "-":
        raise InputError("only one of IN and the start can be standard input")
    paths = [path for path in (arguments.output, arguments.certificate) if path is not None]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise FormatError("the result and the certificate cannot go to the same place", paths[0])
    check_certificate_path(arguments.certificate, [arguments.input, arguments.start])


def _count(value: str | None, flag: str, least: int) -> int | None:
    return None if value is None else to_integer(value, flag, least)


def _compressed(
    program: Program, arguments: argparse.Namespace, target: str, seconds: float
) -> Compression[Program]:
    """Compress as the flags say."""
    variables = program._model.variables
    # The writer names any variable that the format cannot hold.
    binary = target in _BINARY_FORMATS and all(map(is_binary, variables.values()))
    start = None if arguments.start is None else read_start(arguments.start, program._model)
    with _workers(to_integer(arguments.jobs, "--jobs", 1)) as executor:
        return program.compress(
            arguments.effort,
            _count(arguments.max_bits, "--max-bits", 2),
            keep=arguments.keep,
            start=start,
            objective_bits=_count(arguments.objective_bits, "--objective-bits", 1),
            binary_carries=binary,
            substitute=arguments.substitute,
            time_limit=seconds,
            snap=arguments.snap,
            executor=executor,
        )


def _written(program: Program, path: str, target: str) -> tuple[bytes, list[str]]:
    """Return the bytes of a program, and notes on what the format changed."""
    notes = []
    if files.needs_integer_objective(program, target):
        factor = common_denominator((program._model.objective or {}).values())
        notes.append(
            f"the objective is multiplied by {shorten(format_number(factor))}: the format has no fractions"
        )
        whole = dataclasses.replace(
            program._model, objective=cleared(Row("", program._model.objective or {}, None, None)).terms
        )
        remark = "; then ".join(filter(None, [program._remark, notes[-1]]))
        program = Program._from_model(whole)
        program._remark = remark
    data = files.serialize(program, path, target)
    if renamed := _RENAMED.findall(decode(data, path)):
        notes.append(
            f"the format cannot hold {counted(len(renamed), 'name')} of variables, so a solver shows others, "
            f"such as {renamed[0]}; comments in the file map them back"
        )
    return data, notes


def run(arguments: argparse.Namespace) -> int:
    """Read, compress, check what is about to be written, write, and report."""
    source, target = formats_of(arguments)
    shown = _count(arguments.rows, "--rows", 0)
    clock = Clock(to_seconds(arguments.time_limit, "--time-limit"))
    _check_paths(arguments)
    program = files.read(arguments.input, source)
    if source == target == "lp" and any(degree(row.terms) > 2 for row in all_rows(program._model)):
        target = "pip"  # the input was PIP under the name of LP, and the output follows it
    seconds = max(0, clock.left() - _READINGS * clock.elapsed()) * _SHARE_OF_TIME
    compression = _compressed(program, arguments, target, seconds)

    result, proof = compression.program, compression.certificate.to_json().encode()
    contents: list[tuple[str, bytes]] = []
    notes: list[str] = []
    if arguments.output is not None:
        data, notes = _written(result, arguments.output, target)
        contents.append((arguments.output, data))
        result = files.parse(data, arguments.output, target)
    original = compression.original
    verify(
        program,
        result,
        Certificate.from_json(proof),
        keep=compression.keep,
        loss=compression.loss,
        substitute=True,
    )
    if arguments.certificate is not None:
        contents.append((arguments.certificate, proof))
    write_files(contents)

    if arguments.json:
        facts = report.data(compression._plain())
        if original.snapped:
            facts["snapped"] = as_json([change._asdict() for change in original.snapped])
        printed = json.dumps({**facts, "warnings": facts["warnings"] + notes})
    else:
        if arguments.output is None:
            notes.append("nothing written: give -o OUT")
        table = compression._text(_SHOWN if shown is None else shown, fold=shown is None)
        printed = "\n".join([table, *notes])
    is_taken = any(map(is_standard_output, (arguments.output, arguments.certificate)))
    print(printed, file=sys.stderr if is_taken else sys.stdout)
    return 0
