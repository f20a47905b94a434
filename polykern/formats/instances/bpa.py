"""The bin packing layout of OR-Library and SCIP: a name, ``capacity n best``, then n sizes.

OR-Library puts several in one file, below their number. The best known number of bins is not used.
"""

from __future__ import annotations

from polykern.core.numbers import Number
from polykern.formats.instances import _cells, table
from polykern.formats.instances._sheet import Sheet
from polykern.problems import BinPacking


def fits(sheet: Sheet) -> bool:
    """Tell this layout by its extension, or by a row of three below a name."""
    rows = sheet.rows
    named_second = len(rows) > 2 and len(rows[2].cells) == 3 and not _cells.is_value(rows[1].cells[0])
    return sheet.source.extension == "bpa" or named_second or bool(sheet.header and len(rows[0].cells) == 3)


def read(sheet: Sheet) -> BinPacking:
    """Read the chosen instance, and check that all are whole."""
    source, rows = sheet.source, sheet.rows[::-1]
    source.notes.clear()  # The only heading is the instance's name.
    first = rows[-1]
    counted = len(first.cells) == 1
    declared = source.count(sheet.numbers(rows.pop())[0], "instances", first.number) if counted else 1
    instances: list[tuple[list[Number], Number]] = []
    while rows:
        if len(rows[-1].cells) == 1 and len(rows) > 1:
            rows.pop()
        head = rows.pop()
        capacity, stated, _ = sheet.numbers(head, "capacity", "n", "best")
        count, sizes = source.count(stated, "items", head.number), []
        while rows and _cells.is_value(rows[-1].cells[0]):
            sizes += sheet.numbers(rows.pop())
        source.expect(count, len(sizes), "items", head.number)
        instances.append((sizes, capacity))
    source.expect(declared, len(instances), "instances", first.number)
    sizes, capacity = source.choose(instances)
    return table.bin_packing(source, sizes, None, capacity)
