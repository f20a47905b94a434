"""Tables with a column for each of an item's numbers, and plain lists of numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from polykern.core.limits import require
from polykern.core.numbers import Number
from polykern.formats.instances.sheets import Sheet, column_role, decimal_marks, is_value
from polykern.formats.instances.source import Line, Source, fail, joined, natural, settings
from polykern.problems import BinPacking, Knapsack, SubsetSum

_STATED = ("capacity", "target")


def _needed(source: Source) -> tuple[str, ...]:
    return ("profit", "weight") if source.problem == "knapsack" else ("number",)


def given_roles(source: Source) -> list[str] | None:
    """Return what the caller says that each column holds."""
    names = source.option("columns")
    if names is None:
        return None
    known = [*_needed(source), *["multiplicity"] * (source.problem != "knapsack"), "skip"]
    roles = [column_role(name, source.problem) or "" for name in names]
    used = [role for role in roles if role != "skip"]
    if not set(_needed(source)) <= set(roles) <= set(known) or len(set(used)) < len(used):
        fail(f"--columns must name {' and '.join(_needed(source))} once, and takes {', '.join(known)}")
    return roles


def turn_labelled_rows(sheet: Sheet) -> None:
    """Turn rows such as ``weights 3 4 5`` into columns."""
    labels = [sheet.roles(Line(0, row.cells[:1]))[0] for row in sheet.rows[:5]]
    if 0 < len(labels) < 5 and all(labels) and len(set(labels)) == len(labels):
        sheet.header = Line(sheet.rows[0].number, [row.cells[0] for row in sheet.rows])
        columns = zip_longest(*(row.cells[1:] for row in sheet.rows), fillvalue="")
        sheet.rows = [Line(sheet.header.number, list(cells)) for cells in columns]


def _is_numbering(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(list(cells) == list(map(str, range(i, i + len(cells)))) for i in (0, 1))


def _holds_numbers(cells: Sequence[str]) -> bool:
    """Tell numbers, even faulty ones or with units, from labels, some of which may start with a digit."""
    values = list(filter(is_value, cells))
    return any(map(decimal_marks, values)) or 0 < len(values) == sum(map(bool, cells))


def _inferred_roles(sheet: Sheet, columns: list[tuple[str, ...]]) -> list[str]:
    """Name the columns by the header. One that holds numbers is never passed over on a guess."""
    source, needed = sheet.source, _needed(sheet.source)
    named = sheet.roles(sheet.header)
    if len(named) < len(columns) or (len(named) > len(columns) and None in named[: len(columns)]):
        named = []
    numeric = list(map(_holds_numbers, columns))
    if (
        set(needed) <= set(named) and named[0] is None and any(columns[0])
    ):  # the first column may label the items
        numeric[0] = all(decimal_marks(cell) for cell in columns[0] if cell)
    roles = [
        role or ("" if holds_numbers else "skip")
        for role, holds_numbers in zip_longest(named, numeric, fillvalue=None)
    ]
    if roles[:1] == [""] and set(needed) <= set(roles) and _is_numbering(columns[0]):
        roles[0] = "skip"
    if needed == ("number",) and "number" not in roles and roles.count("") == 1:
        roles[roles.index("")] = "number"
    if needed == ("number",) and roles == ["skip"] and numeric == [True]:
        return ["number"]
    used = sorted(role for role in roles if role not in ("skip", *_STATED))
    if used not in (sorted(needed), ["multiplicity", *needed] * (source.problem != "knapsack") or None):
        example = ",".join(["skip"] * min(len(roles) - len(needed), 8) + list(needed))
        other = ", or give --layout numbers if every number is an item" * (source.problem != "knapsack")
        fail(
            f"it is not clear what the columns hold; name them, as in --columns {example}{other}",
            (sheet.header or sheet.rows[0]).number,
        )
    return roles


def read_table(sheet: Sheet) -> Any:
    """Read a table."""
    source, rows = sheet.source, sheet.rows
    roles = given_roles(source)
    if roles is None and not rows:
        roles = [*_needed(source), *["multiplicity"] * ("multiplicity" in sheet.roles(sheet.header))]
    if roles is None:
        roles = _inferred_roles(sheet, list(zip_longest(*(row.cells for row in rows), fillvalue="")))
    found: dict[str, list[Number]] = {role: [] for role in roles}
    for row in rows:
        if len(row.cells) > len(roles):
            fail(f"{row} has more than the {len(roles)} columns that --columns names", row.number)
        for role, cell in zip_longest(roles, row.cells, fillvalue=""):
            if role in _STATED and cell:
                source.state(role, sheet.number(cell, row.number), row.number)
            elif role not in ("skip", *_STATED):
                if not cell:
                    fail(f"the {role} is missing in {row}", row.number)
                value = sheet.number(cell, row.number)
                found[role].append(
                    natural(value, "a multiplicity", row.number) if role == "multiplicity" else value
                )
    source.check_count(len(rows))
    if source.problem == "knapsack":
        return Knapsack(found["weight"], found["profit"], source.required("capacity"), source.value("target"))
    return _of_numbers(source, found["number"], found.get("multiplicity"))


def is_table(sheet: Sheet) -> bool:
    """Tell a table from a list in which every number is an item."""
    rows = sheet.rows
    if sheet.source.option("columns") or len([role for role in sheet.roles(sheet.header) if role]) > 1:
        return True
    if (len(rows) > 1 or (rows and sheet.header)) and all(
        any(cell and not is_value(cell) for cell in rows[end].cells) for end in (0, -1)
    ):
        return True
    widths = {len(row.cells) for row in rows}
    if max(widths, default=0) < 2:
        return False
    headed = sheet.header is not None and len(sheet.header.cells) == max(widths)
    return len(rows) > 1 and (headed or widths == {2} or _is_numbering([row.cells[0] for row in rows]))


def read_numbers(sheet: Sheet) -> Any:
    """Read a list in which every number is an item."""
    source, rows = sheet.source, sheet.rows
    numbers = [sheet.number(cell, row.number) for row in rows for cell in row.cells if cell]
    if len(rows) > 1 and source.option("layout") is None and not source.has("count"):
        first, second = len(rows[0].cells), len(rows[1].cells)
        if first <= 2 and first != second and numbers[0] == len(numbers) - first:
            fail(
                "the first number may be an item or the count of the items; give --layout numbers if it is "
                "an item, and otherwise write 'count' before it and 'target' on a line of its own",
                rows[0].number,
            )
    source.check_count(len(numbers))
    return _of_numbers(source, numbers, None)


def _of_numbers(source: Source, numbers: list[Number], counts: list[Any] | None) -> Any:
    if source.problem == "subset-sum":
        return SubsetSum(numbers, source.required("target"), counts)
    return bin_packing(source, numbers, counts, source.required("capacity"))


def bin_packing(
    source: Source, sizes: list[Number], counts: list[int] | None, capacity: Number
) -> BinPacking:
    """Return the instance with each size as often as it is demanded."""
    if counts is not None:
        require("declared", sum(counts), "the number of items")
        sizes = [size for size, count in zip(sizes, counts) for _ in range(count)]
    return BinPacking(sizes, capacity, source.required("k", "the number of bins"))


def write_table(instance: Any, separator: str = ",") -> Iterator[str]:
    """Write a table, below the instance's other values."""
    if isinstance(instance, Knapsack):
        columns = {"profit": instance.profits, "weight": instance.weights}
    elif isinstance(instance, BinPacking):
        columns = {"size": instance.sizes}
    else:
        columns = {"number": instance.numbers}
        if instance.multiplicities is not None:
            columns["multiplicity"] = instance.multiplicities
    rows = list(zip(*columns.values()))
    yield from settings(instance, "capacity", "target", "k", separator=separator)
    yield f"count{separator}{len(rows)}"
    if separator == "," or len(columns) > 1:
        yield separator.join(columns)
    yield from (joined(*row, separator=separator) for row in rows)
