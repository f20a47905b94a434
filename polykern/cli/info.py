"""``polykern info``: the size of a program and of its numbers."""

from __future__ import annotations

import argparse

from polykern.cli.paths import add_input_arguments
from polykern.compression.report import verdicts
from polykern.core.model import all_rows, row_bits
from polykern.core.numbers import shorten
from polykern.core.printing import counted
from polykern.formats.files import read
from polykern.programs.priorities import first_rank
from polykern.programs.snapping import listed

HELP = "describe a program: its size, its largest rows, which solvers can take it, and its structure"
_SHOWN = 5

add_arguments = add_input_arguments


def run(arguments: argparse.Namespace) -> int:
    """Read and describe."""
    from polykern.solving.solver import structure_of

    program = read(arguments.input, arguments.format)
    model = program._model
    rows = all_rows(model)
    print(repr(program))
    for line in listed(program.snapped):
        print(line)
    terms = sum(len(row.terms) for row in rows)
    print(f"{counted(terms, 'term')}; the largest number has {counted(program.bits(), 'bit')}")
    for row in sorted(rows, key=row_bits, reverse=True)[:_SHOWN]:
        print(f"  {shorten(row.name)}: {counted(row_bits(row), 'bit')}, {counted(len(row.terms), 'term')}")
    print(*verdicts(model), *structure_of(first_rank(model)), sep="\n")
    return 0
