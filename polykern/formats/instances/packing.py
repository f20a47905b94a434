"""The layouts of knapsacks and bin packing: Pisinger's, Jooken's, BPPLIB's and OR-Library's."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Model, Row, Terms
from polykern.core.numbers import Number
from polykern.formats.instances.sheets import Sheet, is_value
from polykern.formats.instances.source import (
    Line,
    Source,
    declared_count,
    fail,
    joined,
    natural,
    number_at,
    require_count,
    require_width,
    settings,
)
from polykern.formats.instances.tables import bin_packing, given_roles
from polykern.formats.naming import first_names
from polykern.problems import BinPacking, Knapsack
from polykern.programs.program import Program, model_of

_PISINGER_CSV = re.compile(r'(?im)^n[ \t,;]+\d+[\s,;"]+c[ \t,;]+\d[^\n]*\n[\s,;"]*z[ \t,;]')
_REMEDY = "; if it is a size in a plain list, give --capacity"


def read_pisinger(sheet: Sheet) -> Knapsack:
    """Read ``n capacity`` and n lines ``profit weight``; a last line of n zeros and ones is passed over."""
    source, (first, *rows) = sheet.source, sheet.rows
    declared, capacity = sheet.numbers(first, "n", "capacity")
    count = declared_count(declared, "items", first.number)
    orders = (["profit", "weight"], ["weight", "profit"])
    named = sheet.roles(sheet.header)
    if named in orders:
        source.notes.append(f"line {first.number} is taken as the count and the capacity: {first}")
    if rows and sheet.roles(rows[0]) in orders:
        named = sheet.roles(rows.pop(0))
    order = given_roles(source) or (named if named in orders else orders[0])
    if order not in orders:
        fail("this layout has two columns: give --columns profit,weight or --columns weight,profit")
    if len(rows) == count + 1 and len(rows[-1].cells) == count and set(rows[-1].cells) <= {"0", "1"}:
        rows.pop()
    items = [sheet.numbers(row, *map(str, order)) for row in rows]
    remedy = "; if it is an item of a table, give --columns and --capacity"
    require_count(count, len(items), "items", first.number, remedy)
    weights, profits = ([item[order.index(role)] for item in items] for role in ("weight", "profit"))
    return Knapsack(weights, profits, capacity, source.value("target"))


def write_pisinger(instance: Knapsack) -> Iterator[str]:
    """Write an instance, with its target on a last line."""
    yield joined(len(instance.weights), instance.capacity)
    yield from map(joined, instance.profits, instance.weights)
    yield from settings(instance, "target")


def is_pisinger_csv(source: Source) -> bool:
    """Tell Pisinger's files of many instances by the lines ``n``, ``c`` and ``z``."""
    return bool(_PISINGER_CSV.search(source.text[:2000].replace('"', "")))


def read_pisinger_csv(source: Source) -> Knapsack:
    """Read the chosen one of Pisinger's many instances, and check that all are whole.

    Each has a name, lines ``n``, ``c``, ``z``, ``time``, n lines ``index,profit,weight,taken``, and dashes.
    """
    blocks: list[list[Line]] = [[]]
    for number, text in source.lines():
        cells = re.findall(r'[^\s,;"]+', text.lower())
        if len(cells) == 1 and not cells[0].strip("-"):
            blocks.append([])
        elif cells:
            blocks[-1].append(Line(number, cells))
    capacity, rows = source.choose([_capacity_and_items(block) for block in blocks if block])
    profits, weights = ([number_at(row.cells[column], row.number) for row in rows] for column in (1, 2))
    return Knapsack(weights, profits, number_at(capacity.cells[1], capacity.number), source.value("target"))


def _capacity_and_items(block: list[Line]) -> tuple[Line, list[Line]]:
    """Return the line of the capacity and the lines of the items."""
    keys = [line.cells[0] for line in block]
    if "n" not in keys or keys[keys.index("n") + 1 :][:1] != ["c"]:
        fail("expected an instance with the lines 'n' and 'c'; the file may be cut off", block[0].number)
    count, capacity, *rest = block[keys.index("n") :]
    require_width([count], "n", "count")
    require_width([capacity], "c", "capacity")
    rows = [line for line in rest if line.cells[0] not in ("z", "time")]
    require_width(rows, "index", "profit", "weight", "taken")
    declared = declared_count(number_at(count.cells[1], count.number), "items", count.number)
    require_count(declared, len(rows), "items", count.number)
    return capacity, rows


def _jooken_rows(sheet: Sheet) -> list[Line]:
    """Return the rows without a header between the count and the items."""
    rows = sheet.rows
    return rows[:1] + rows[2:] if rows[1:] and sheet.roles(rows[1]) == ["skip", "profit", "weight"] else rows


def _is_jooken(sheet: Sheet) -> bool:
    """Tell Jooken's layout, even cut off, from a multi-knapsack, which has several rows for each count."""
    first, *rows = _jooken_rows(sheet)
    if len(first.cells) != 1 or any(len(row.cells) != 3 for row in rows[:-1]):
        return False
    if len(rows) < 2 or rows[0].cells[0] == "0":
        return True
    return rows[0].cells[0] == "1" and len(rows) <= sheet.numbers(first)[0] + 1


def read_jooken(sheet: Sheet) -> Knapsack:
    """Read ``n``, n lines ``id profit weight``, and the capacity."""
    source, (first, *rows) = sheet.source, _jooken_rows(sheet)
    if sheet.roles(sheet.header)[1:] == ["weight", "profit"]:
        fail("this layout has the profit before the weight; for a table, give --capacity", first.number)
    count = declared_count(sheet.numbers(first, "n")[0], "items", first.number)
    if len(rows) <= count:
        require_count(count + 1, len(rows), "more lines (the items and the capacity)", first.number)
    items = [sheet.numbers(row, "id", "profit", "weight") for row in rows[:-1]]
    require_count(count, len(items), "items", first.number)
    (capacity,) = sheet.numbers(rows[-1], "capacity")
    profits, weights = ([item[column] for item in items] for column in (1, 2))
    return Knapsack(weights, profits, capacity, source.value("target"))


def write_jooken(instance: Knapsack) -> Iterator[str]:
    """Write an instance, with its target on a last line."""
    yield joined(len(instance.weights))
    yield from map(joined, range(len(instance.weights)), instance.profits, instance.weights)
    yield joined(instance.capacity)
    yield from settings(instance, "target")


def _multi_knapsack(count: int, numbers: Sequence[Number], target: Number | None) -> Model:
    """Build the program from the profits, the weights and the capacities, in one list."""
    names = first_names("x", count)
    height = (len(numbers) - count) // (count + 1)

    def terms(row: int) -> Terms:
        return {((name, 1),): n for name, n in zip(names, numbers[row * count : (row + 1) * count]) if n}

    capacities = enumerate(numbers[count * (height + 1) :], 1)
    rows = [Row(f"capacity{row}", terms(row), None, capacity) for row, capacity in capacities]
    if target is None:
        return Model(dict.fromkeys(names, BINARY), rows, terms(0), maximize=True)
    return Model(dict.fromkeys(names, BINARY), [*rows, Row("target", terms(0), target, None)])


def read_mknap(sheet: Sheet) -> Program:
    """Read the chosen one of OR-Library's multi-knapsacks, and check that all are whole.

    Each has ``n m optimum``, n profits, m rows of n weights and m capacities; line ends mean nothing.
    Their number comes first, which a file of one may leave out.
    """
    source = sheet.source
    numbers = [number for row in sheet.rows for number in sheet.numbers(row)]
    lines = [row.number for row in sheet.rows for _ in row.cells]
    position = int(len(sheet.rows[0].cells) == 1)
    declared = declared_count(numbers[0], "instances", lines[0]) if position else 1
    instances: list[tuple[int, list[Number]]] = []
    while len(instances) < declared and position + 3 <= len(numbers):
        line = lines[position]
        count = declared_count(numbers[position], "items", line)
        height = declared_count(numbers[position + 1], "knapsacks", line)
        size = count + count * height + height
        instances.append((count, numbers[position + 3 : position + 3 + size]))
        require_count(size, len(instances[-1][1]), "numbers of a multi-knapsack", line)
        position += 3 + size
    require_count(declared, len(instances), "multi-knapsack instances", lines[0])
    if position < len(numbers):
        fail("there are numbers after the last instance", lines[position])
    return Program._from_model(_multi_knapsack(*source.choose(instances), source.value("target")))


def write_mknap(program: Program) -> Iterator[str]:
    """Write a program such as :func:`read_mknap` gives; an optimum of 0 stands for an unknown one."""
    model = model_of(program, "a multi-knapsack file")
    rows, profits, target = model.rows, model.objective or {}, None
    if rows and model.objective is None:
        *rows, (_, profits, target, _) = rows
    lines = [
        [terms.get(((name, 1),), 0) for name in model.variables]
        for terms in (profits, *(row.terms for row in rows))
    ]
    lines.append([row.high or 0 for row in rows])
    if _multi_knapsack(len(model.variables), [number for line in lines for number in line], target) != model:
        raise FormatError("the layout mknap holds only a program that was read from it; use polykern.write")
    yield from ("1", joined(len(model.variables), len(rows), 0), *(joined(*line) for line in lines))
    if target is not None:
        yield joined("target", target)


def read_bpplib(sheet: Sheet) -> BinPacking:
    """Read a count, the capacity, then a size a line, or a size and its demand (cutting stock)."""
    source, (first, *rows) = sheet.source, sheet.rows
    if len(first.cells) != 1 or not first.cells[0].isdigit() or not rows:
        fail(f"expected the number of items and then the capacity, on a line each{_REMEDY}", first.number)
    count = declared_count(sheet.numbers(first)[0], "items", first.number)
    require_count(count, len(rows) - 1, "items", first.number, _REMEDY)
    (capacity,) = sheet.numbers(rows.pop(0), "capacity")
    if not rows or len(rows[0].cells) == 1:
        return bin_packing(source, [sheet.numbers(row, "size")[0] for row in rows], None, capacity)
    items = [sheet.numbers(row, "size", "demand") for row in rows]
    demands = [natural(item[1], "a demand", row.number) for item, row in zip(items, rows)]
    sizes = [item[0] for item in items]
    if count > 2 and sizes in ([*range(count)], [*range(1, count + 1)]) and not source.option("layout"):
        fail(
            "the first column may hold sizes or number the items; give --layout csp if it holds sizes, "
            "and otherwise delete it",
            rows[0].number,
        )
    return bin_packing(source, sizes, demands, capacity)


def write_bpplib(instance: BinPacking) -> Iterator[str]:
    """Write a size a line, and k on a last line."""
    yield from map(joined, (len(instance.sizes), instance.capacity, *instance.sizes))
    yield from settings(instance, "k")


def write_demands(instance: BinPacking) -> Iterator[str]:
    """Write each run of equal sizes with its length, so that the items keep their order."""
    runs = [(size, len(list(run))) for size, run in groupby(instance.sizes)]
    if [size for size, _ in runs[:3]] in ([0, 1, 2], [1, 2, 3]):
        # A size that nobody demands keeps the first column from looking like item numbers.
        runs.append((0, 0))
    yield from map(joined, (len(runs), instance.capacity))
    yield from (joined(*run) for run in runs)
    yield from settings(instance, "k")


def read_bpa(sheet: Sheet) -> BinPacking:
    """Read the layout of OR-Library and SCIP: a name, ``capacity n best``, then n sizes.

    OR-Library puts several in one file, below their number. The best known number of bins is not used.
    """
    source, rows = sheet.source, sheet.rows[::-1]
    source.notes.clear()  # The only heading is the instance's name.
    first = rows[-1]
    counted = len(first.cells) == 1
    declared = declared_count(sheet.numbers(rows.pop())[0], "instances", first.number) if counted else 1
    instances: list[tuple[list[Number], Number]] = []
    while rows:
        if len(rows[-1].cells) == 1 and len(rows) > 1:
            rows.pop()
        head = rows.pop()
        capacity, stated, _ = sheet.numbers(head, "capacity", "n", "best")
        count, sizes = declared_count(stated, "items", head.number), []
        while rows and is_value(rows[-1].cells[0]):
            sizes += sheet.numbers(rows.pop())
        require_count(count, len(sizes), "items", head.number)
        instances.append((sizes, capacity))
    require_count(declared, len(instances), "instances", first.number)
    sizes, capacity = source.choose(instances)
    return bin_packing(source, sizes, None, capacity)


def knapsack_layout(sheet: Sheet) -> str:
    """Return the layout of a knapsack, or refuse a sheet that does not show it."""
    source, first = sheet.source, sheet.rows[0]
    is_counted = len(first.cells) == 2 and first.cells[0] == str(len(sheet.rows) - 1)
    named = {"profit", "weight"} <= set(sheet.roles(sheet.header))
    if source.has("capacity") or (named and "capacity" in sheet.roles(sheet.header)):
        if not named and is_counted and not source.has("count"):
            fail(
                "this line may be an item, or the count and the capacity; "
                "give --layout table if it is an item, and otherwise no other capacity",
                first.number,
            )
        return "table"
    if len(first.cells) == 1:
        if _is_jooken(sheet):
            return "jooken"
        if len(sheet.rows) > 1 and len(sheet.rows[1].cells) == 3:
            return "mknap"
    elif named and not is_counted:
        return "table"
    elif len(first.cells) == 2:
        return "pisinger"
    fail("the layout is not clear; give --columns and --capacity for a table, or else --layout", first.number)


def bin_packing_layout(sheet: Sheet) -> str | None:
    """Return the layout of a bin packing, unless it is a list or a table."""
    source, rows, named = sheet.source, sheet.rows, set(sheet.roles(sheet.header))
    is_counted = len(rows) > 1 and rows[0].cells == [str(len(rows) - 2)]
    if not sheet.is_list and not {"number", "capacity"} <= named:
        # A row of three stands below the name of the first instance, or of the only one.
        several = len(rows) > 2 and len(rows[2].cells) == 3 and not is_value(rows[1].cells[0])
        single = sheet.header and len(rows[0].cells) == 3
        if (source.extension == "bpa" or several or single) and not any(named):
            return "bpa"
        if is_counted or not any(named):
            return "csp" if len(sheet.rows[-1].cells) == 2 else "bpplib"
    elif is_counted and not sheet.header and not source.has("count"):
        capacity, *sizes = (sheet.number(row.cells[0], row.number) for row in sheet.rows[1:])
        if all(size <= capacity for size in sizes):
            fail(
                "the first two lines may be sizes, or the count and the capacity; "
                "give --layout numbers if they are sizes, and otherwise no other capacity",
                sheet.rows[0].number,
            )
    return None
