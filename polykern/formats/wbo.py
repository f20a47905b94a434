"""WBO, which is OPB with soft rows in place of an objective: writing it. OPB's reader reads both."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from polykern.core.conditions import Indicator, indicator_on
from polykern.core.model import Model, Row, Terms, collect, names_in
from polykern.core.numbers import Number, format_number
from polykern.formats.indicators import is_spelling_of
from polykern.formats.naming import first_names
from polykern.formats.notes import Notes, note_lines
from polykern.formats.opb import OPB, header, row_line
from polykern.formats.soft_rows import needs_switch, switch_names, top_row


def _cost(model: Model, notes: Notes) -> tuple[Terms, Number]:
    """Return the objective as a total of prices, and the part of that which is paid at every point."""
    terms = model.objective or {}
    if model.maximize and terms:
        terms, notes["objective", "negated"] = {key: -value for key, value in terms.items()}, "yes"
    always = terms.get((), 0) + sum(value for key, value in terms.items() if key and value < 0)
    if always > 0 and model.variables:
        return terms, always
    if always:
        notes["objective", "offset"] = format_number(always)
    return collect([*terms.items(), ((), -always)]), 0


def _top(cost: Terms, rows: list[Row]) -> Number | None:
    """Return the top cost that the first row stands for, if it is such a row."""
    if not rows or rows[0].low is None:
        return None
    top = cost.get((), 0) + 1 - rows[0].low
    return top if top > 0 and top_row(cost, top) == rows[0] else None


def _soft_rows(cost: Terms, rows: list[Row]) -> dict[str, Indicator]:
    """Find, by name, the rows that a switch turns off at a price, where it does nothing else."""
    uses = Counter(name for key in cost for name, _ in key)
    uses.update(name for row in rows for name in names_in(row.terms))
    found = {}
    for row in rows:
        # A switch is a factor of each longest product.
        for name, _ in max(row.terms, key=len, default=()):
            indicator = indicator_on(row, name) if uses[name] == 2 and cost.get(((name, 1),), 0) > 0 else None
            if (
                indicator
                and indicator.value == 0
                and needs_switch(indicator.row)
                and is_spelling_of(indicator, row)
            ):
                found[row.name] = indicator
    return found


def _note_switches(model: Model, switches: list[str], notes: Notes) -> list[str]:
    """Note the switches under the names that a reader gives them; return the other variables."""
    labels = dict(zip(switches, switch_names(())))
    for switch, label in labels.items():
        if (name := notes.pop(("variable", switch), switch)) != label:
            notes["variable", label] = name
    others = [name for name in model.variables if name not in labels]
    order = [labels.get(name, name) for name in model.variables]
    notes["variables", "order"] = " ".join(order)
    if order == [*first_names("x", len(others)), *labels.values()]:
        del notes["variables", "order"]
    return others


def _statements(
    cost: Terms, always: Number, rows: list[Row], soft: dict[str, Indicator]
) -> Iterator[tuple[Number, Row]]:
    """Give each row to be written after its weight, which is 0 for a hard one."""
    unwritten = {key: value for key, value in cost.items() if key}
    for row in rows:
        if row.name in soft:
            switch, _, inner = soft[row.name]
            yield unwritten.pop(((switch, 1),)), inner
        else:
            yield 0, row
    for key, value in unwritten.items():
        yield (value, Row("", {key: -1}, 0, None)) if value > 0 else (-value, Row("", {key: 1}, 1, None))
    if always:
        yield always, Row("", {}, 1, None)


def _write(model: Model, notes: Notes) -> Iterator[str]:
    cost, always = _cost(model, notes)
    top = _top(cost, model.rows)
    rows = model.rows if top is None else model.rows[1:]
    soft = _soft_rows(cost, rows)
    variables = _note_switches(model, [indicator.variable for indicator in soft.values()], notes)
    statements = list(_statements(cost, always, rows, soft))
    weights = [weight for weight, _ in statements if weight]
    totals = {"mincost": min(weights, default=0), "maxcost": max(weights, default=0), "sumcost": sum(weights)}
    yield " ".join(
        [
            header(variables, [row for _, row in statements], cost),
            f"#soft= {len(weights)}",
            *(f"{name}= {format_number(total)}" for name, total in totals.items()),
        ]
    )
    yield from note_lines(notes, "*")
    yield "soft: ;" if top is None else f"soft: {format_number(top)} ;"
    for weight, row in statements:
        line = row_line(row, variables)
        yield f"[{format_number(weight)}] {line}" if weight else line


WBO = OPB._replace(title="WBO", write=_write)
