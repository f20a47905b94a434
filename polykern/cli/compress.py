"""``polykern compress``: the main job."""

from __future__ import annotations

import argparse
import json
import multiprocessing
import os
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from polykern.certificates import Certificate
from polykern.cli.paths import add_format_arguments, formats_of, protect_input
from polykern.compression import report
from polykern.core.errors import FormatError
from polykern.core.files import write_files
from polykern.core.model import Row, all_rows, cleared, degree
from polykern.core.numbers import to_integer
from polykern.engine.effort import EFFORT_NAMES
from polykern.formats import files
from polykern.programs.verifying import verify

HELP = "make a program's coefficients small, and prove that it means the same"
_BINARY_FORMATS = ("opb", "wcnf", "old-wcnf")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments."""
    add = parser.add_argument
    add("input", metavar="IN", help="the program; - is standard input")
    add("-o", "--output", metavar="OUT", help="write the result; - is standard output")
    add("--certificate", metavar="FILE", help="write the certificate")
    add("--effort", choices=EFFORT_NAMES, default="default", help="how hard to try")
    add("--max-bits", metavar="B", help="split rows that stay larger into digit rows with carries")
    add("--jobs", metavar="N", default="1", help="the number of worker processes")
    add("--json", action="store_true", help="print the report, with every row, as JSON")
    add("--rows", metavar="N", default="12", help="how many of the rows that remain largest to show")
    add("--force", action="store_true", help="allow OUT to be IN")
    add_format_arguments(parser)


class _Pool(ProcessPoolExecutor):
    """A pool that is stopped by killing its workers, which in Python 3.11 must meet no cancelled task."""

    def submit(self, *arguments: Any, **options: Any) -> Any:
        future: Any = super().submit(*arguments, **options)
        future.cancel = lambda: False
        return future


@contextmanager
def _workers(count: int) -> Iterator[Executor | None]:
    """Yield a pool whose workers leave Ctrl-C to this process, and do not outlive it."""
    if count == 1:
        yield None
        return
    others = set(multiprocessing.active_children())
    most = min(count, 4 * (os.cpu_count() or 1))
    with _Pool(most, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN)) as pool:
        try:
            yield pool
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _check_paths(arguments: argparse.Namespace) -> None:
    """Refuse, before any work, the outputs that cannot or must not be written."""
    protect_input(arguments.input, arguments.output, arguments.force)
    protect_input(arguments.input, arguments.certificate, arguments.force)
    paths = [path for path in (arguments.output, arguments.certificate) if path is not None]
    if len({os.path.realpath(path) for path in paths}) < len(paths):
        raise FormatError("the result and the certificate cannot go to the same place", paths[0])
    for path in paths:
        if not os.path.isdir(os.path.dirname(path) or "."):
            raise FormatError("cannot write: there is no such directory", path)


def run(arguments: argparse.Namespace) -> int:
    """Read, compress, check what is about to be written, write, and report."""
    source, target = formats_of(arguments)
    jobs, shown = to_integer(arguments.jobs, "--jobs", 1), to_integer(arguments.rows, "--rows", 0)
    max_bits = None if arguments.max_bits is None else to_integer(arguments.max_bits, "--max-bits", 2)
    _check_paths(arguments)
    program = files.read(arguments.input, source)
    if (
        source == target == "lp"
        and max((degree(row.terms) for row in all_rows(program._model)), default=0) > 2
    ):
        target = "pip"  # the input was PIP under the name of LP, and the output follows it
    with _workers(jobs) as executor:
        # The writer names any variable that the format cannot hold.
        kinds = program._model.variables.values()
        binary = target in _BINARY_FORMATS and all(kind.integer and {*kind[:2]} <= {0, 1} for kind in kinds)
        compression = program.compress(arguments.effort, max_bits, binary_carries=binary, executor=executor)

    result, proof, contents = compression.program, compression.certificate.to_json().encode(), []
    notes = []
    if arguments.output is not None:
        if files.needs_integer_objective(result, target):
            result = result.copy()
            result._model.objective = cleared(Row("", result._model.objective or {}, None, None)).terms
            notes.append("the objective is multiplied by its denominator, since the format has no fractions")
        contents.append((arguments.output, files.serialize(result, arguments.output, target)))
        result = files.parse(contents[0][1], arguments.output, target)
    verify(program, result, Certificate.from_json(proof))
    if arguments.certificate is not None:
        contents.append((arguments.certificate, proof))
    write_files(contents)

    if arguments.json:
        data = report.data(compression._plain())
        printed = json.dumps({**data, "warnings": data["warnings"] + notes})
    else:
        if arguments.output is None:
            notes.append("nothing written: give -o OUT")
        printed = "\n".join([compression.report(shown), *notes])
    print(printed, file=sys.stderr if "-" in (arguments.output, arguments.certificate) else sys.stdout)
    return 0
