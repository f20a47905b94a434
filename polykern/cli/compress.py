"""``polykern compress``: the main job."""

from __future__ import annotations

import argparse
import csv
import dataclasses
import json
import os
import re
import signal
import sys
from collections.abc import Container, Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from typing import Any

from polykern.certificates import Certificate
from polykern.certificates.certificate import KEEPS
from polykern.cli.paths import (
    add_input_arguments,
    add_output_format_argument,
    add_snap_argument,
    check_certificate_path,
    check_output,
    formats_of,
)
from polykern.compression import report
from polykern.compression.engine.job import EFFORT_NAMES
from polykern.core.clock import Clock
from polykern.core.errors import FormatError, InputError, InputTypeError
from polykern.core.model import Model, Row, all_rows, cleared, degree, is_binary
from polykern.core.numbers import (
    ROUNDED_MARK,
    Number,
    as_json,
    common_denominator,
    format_number,
    shorten,
    to_integer,
    to_number,
    to_seconds,
)
from polykern.core.printing import counted
from polykern.core.rows import normalized
from polykern.core.saving import is_standard_output, write_files
from polykern.formats import files
from polykern.formats.text import decode, label, read_text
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
    add_input_arguments(parser)
    add("-o", "--output", metavar="OUT", help="write the result; - is standard output")
    add("--certificate", metavar="FILE", help="write the certificate")
    add("--effort", choices=EFFORT_NAMES, default="default", help="how hard to try")
    add("--max-bits", metavar="B", help="split rows that stay larger into digit rows with carries")
    add(
        "--keep",
        choices=KEEPS,
        default="all",
        help="optimum: a box around the optimal points; argmin: only which points are optimal",
    )
    add("--qubo", action="store_true", help="write a QUBO whose optimal points lift onto exactly those of IN")
    add("--start", metavar="FILE", help="a feasible point: JSON, or a variable and its value a line")
    add("--objective-bits", metavar="B", help="round the objective to B bits if need be, with a proved loss")
    add("--substitute", action="store_true", help="take out a variable that only carries the objective")
    add("--time-limit", metavar="S", help="after S seconds, give the best result so far")
    add("--jobs", metavar="N", default="1", help="the number of worker processes")
    add("--json", action="store_true", help="print the report, with every row, as JSON")
    add("--rows", metavar="N", help="how many rows to show; by default up to 12 that are large or changed")
    add("--force", action="store_true", help="allow OUT to be IN")
    add_snap_argument(parser)
    add_output_format_argument(parser)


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
            qubo=arguments.qubo,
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
        shown = shorten(format_number(factor))
        notes.append(f"the objective is multiplied by {shown}: the format has no fractions")
        goal = cleared(Row("", program._model.objective or {}, None, None))
        whole = dataclasses.replace(program._model, objective=goal.terms)
        remark = "; then ".join(filter(None, [program._remark, notes[-1]]))
        program = Program._from_model(whole)
        program._remark = remark
    if files.writable_format("-", target).minimizes and program.is_maximization():
        notes.append("the objective is negated: the format only minimises")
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
    if arguments.output is not None:
        files.writable_format("-", target)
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
    certificate = Certificate.from_json(proof)
    verify(
        program,
        result,
        certificate,
        keep=compression.keep,
        loss=compression.loss,
        substitute=True,
        qubo=arguments.qubo,
    )
    if arguments.certificate is not None:
        contents.append((arguments.certificate, proof))
    write_files(contents)

    if arguments.json:
        facts = report.data(compression._plain())
        if (bits := compression._findings.bits) is not None:
            facts["lift"] = {
                name: as_json({key[0][0] if key else "": n for key, n in terms.items()})
                for name, terms in bits.items()
            }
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


_HEADING = re.compile(
    r"(solution status|objective value|status|value|bound|gap|reason|snapped|violation|trusted):"
    r"|=obj=|solver's bound "
)
_ENTRY = re.compile(r"(.+?)(?:\s*[=,;]\s*|\s+)([^\s=,;]+)(?:\s+\(obj:[^)]*\))?")


def read_start(path: str, model: Model) -> dict[str, Number]:
    """Read the point of ``--start``: JSON, or a variable and its value a line, as solvers write them.

    A variable that the file leaves out is 0. Where ``polykern solve`` has marked values as rounded,
    exact ones are solved for again.
    """
    text, point, variables = read_text(path), {}, model.variables
    if not text.strip():
        raise FormatError("the start is empty", label(path))
    is_json = text.lstrip().startswith("{")
    entries = _start_from_json(text, path) if is_json else _start_from_lines(text, path, variables)
    for line, name, value in entries:
        if name not in variables:
            raise FormatError(f"the program has no variable {shorten(name)}", label(path), line)
        if name in point:
            raise FormatError(f"{shorten(name)} has a value already", label(path), line)
        try:
            point[name] = to_number(value, f"the value of {shorten(name)}")
        except (InputError, InputTypeError) as error:
            raise FormatError(str(error), label(path), line) from None
    point = {name: point.get(name, 0) for name in variables}
    if not any(line.endswith(ROUNDED_MARK) and not _HEADING.match(line) for line in text.splitlines()):
        return point
    from polykern.presolve.heuristics import completed

    simplified = normalized(model)
    if simplified is None or (exact := completed(simplified, point)) is None:
        raise FormatError("the start has rounded values; solve with --exact or --json", label(path))
    return exact


def _start_from_json(text: str, path: str) -> Iterator[tuple[int | None, str, Any]]:
    """Read ``{name: value}``, or what ``polykern solve --json`` prints. Decimals stay exact, as text."""
    try:
        pairs = json.loads(text, parse_float=str, parse_int=str, object_pairs_hook=tuple)
    except json.JSONDecodeError as error:
        raise FormatError(f"the start is not JSON: {error.msg}", label(path), error.lineno) from None
    except RecursionError:
        raise FormatError("the start is nested too deeply", label(path)) from None
    if "point" in (fields := dict(pairs)) and isinstance(fields["point"], tuple | None):
        if fields["point"] is None:
            raise FormatError("this answer has no point", label(path))
        pairs = fields["point"]
    return ((None, name, value) for name, value in pairs)


def _start_from_lines(
    text: str, path: str, variables: Container[str]
) -> Iterator[tuple[int | None, str, Any]]:
    """Read a variable and its value a line. ``#`` opens a comment, unless it opens a variable's name."""
    for number, line in enumerate((each.strip(" \t,;") for each in text.splitlines()), 1):
        match = _ENTRY.fullmatch(line.removesuffix(ROUNDED_MARK).rstrip())
        is_comment = line.startswith("#") and not (match and match[1] in variables)
        if not line or is_comment or _HEADING.match(line):
            continue
        try:
            # A name such as flow[a,b] need not be quoted, so csv only takes the quotes off.
            cells = match.groups() if match else ()
            name, value = (",".join(*csv.reader([cell])) if cell[0] == '"' else cell for cell in cells)
        except (csv.Error, ValueError):
            cause = f"expected a variable and its value, found {shorten(line)!r}"
            raise FormatError(cause, label(path), number) from None
        yield number, name, value
