"""OR-Library's multi-knapsack layout, as a program.

After the number of instances, each has ``n m optimum``, n profits, m rows of n weights and m capacities.
Line ends mean nothing.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Model, Row, Terms
from polykern.core.numbers import Number
from polykern.formats.instances._sheet import Sheet
from polykern.formats.instances._written import joined
from polykern.programs.program import Program, model_of


def _model(count: int, numbers: Sequence[Number], target: Number | None) -> Model:
    """Build the program from the profits, the weights and the capacities, in one list."""
    names = [f"x{item + 1}" for item in range(count)]
    height = (len(numbers) - count) // (count + 1)

    def terms(row: int) -> Terms:
        return {((name, 1),): n for name, n in zip(names, numbers[row * count : (row + 1) * count]) if n}

    capacities = enumerate(numbers[count * (height + 1) :], 1)
    rows = [Row(f"capacity{row}", terms(row), None, capacity) for row, capacity in capacities]
    if target is None:
        return Model(dict.fromkeys(names, BINARY), rows, terms(0), maximize=True)
    return Model(dict.fromkeys(names, BINARY), [*rows, Row("target", terms(0), target, None)])


def read(sheet: Sheet) -> Program:
    """Read the chosen instance, and check that all are whole. A file of one need not count it."""
    source = sheet.source
    numbers = [number for row in sheet.rows for number in sheet.numbers(row)]
    lines = [row.number for row in sheet.rows for _ in row.cells]
    position = int(len(sheet.rows[0].cells) == 1)
    declared = source.count(numbers[0], "instances", lines[0]) if position else 1
    instances: list[tuple[int, list[Number]]] = []
    while len(instances) < declared and position + 3 <= len(numbers):
        line = lines[position]
        count = source.count(numbers[position], "items", line)
        height = source.count(numbers[position + 1], "knapsacks", line)
        size = count + count * height + height
        instances.append((count, numbers[position + 3 : position + 3 + size]))
        source.expect(size, len(instances[-1][1]), "numbers of a multi-knapsack", line)
        position += 3 + size
    source.expect(declared, len(instances), "multi-knapsack instances", lines[0])
    if position < len(numbers):
        source.fail("there are numbers after the last instance", lines[position])
    return Program._from_model(_model(*source.choose(instances), source.value("target")))


def write(program: Program) -> Iterator[str]:
    """Write a program of the kind that :func:`read` gives; an optimum of 0 stands for an unknown one."""
    model = model_of(program, "a multi-knapsack file")
    rows, profits, target = model.rows, model.objective or {}, None
    if rows and model.objective is None:
        *rows, (_, profits, target, _) = rows
    lines = [
        [terms.get(((name, 1),), 0) for name in model.variables]
        for terms in (profits, *(row.terms for row in rows))
    ]
    lines.append([row.high or 0 for row in rows])
    if _model(len(model.variables), [number for line in lines for number in line], target) != model:
        raise FormatError("the layout mknap holds only a program that was read from it; use polykern.write")
    yield from ("1", joined(len(model.variables), len(rows), 0), *(joined(*line) for line in lines))
    if target is not None:
        yield joined("target", target)
