"""Reading the LP format of CPLEX, and PIP, its extension to polynomials."""

from __future__ import annotations

import difflib
import math
from collections.abc import Iterator

from polykern.core import model as _model
from polykern.core.errors import FormatError
from polykern.core.model import Model, Row, Terms, all_rows, degree
from polykern.core.numbers import Number, shorten
from polykern.formats.declarations import Declarations, finite_sides
from polykern.formats.doubts import Doubts
from polykern.formats.indicators import require_switches, switch_value, switched_rows
from polykern.formats.infinities import as_bound, as_side
from polykern.formats.lp_dialects import (
    has_our_layout,
    names_hold_hyphens,
    omits_open_lower_bounds,
    warn_of_odd_names,
)
from polykern.formats.lp_sums import Sums
from polykern.formats.lp_tokens import REFUSED
from polykern.formats.ordered_sets import ListedSets
from polykern.formats.ranks import Attributes, Listed, set_objectives
from polykern.formats.tokens import (
    INFINITY,
    RELATIONS,
    End,
    located_line,
    summed,
    unsupported,
)

_RELATIONS = {**RELATIONS, "<": "<=", ">": ">="}
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}
_HEADINGS = ("generals", "integers", "binaries", "binary", "bounds")


class _Reader:
    def __init__(self, text: str, polynomial: bool, doubts: Doubts) -> None:
        self.sums = Sums(text, polynomial, names_hold_hyphens(text, doubts))
        self.at, self.doubts = self.sums.at, doubts
        self.model, self.declared, self.sets = Model(), Declarations(doubts), ListedSets()
        self.bounded: dict[str, None] = {}
        #: The line where each switch of an indicator is first used.
        self.switches: dict[str, int | None] = {}

    def relation(self) -> str:
        if self.at.kind != "relation" or self.at.text not in _RELATIONS:
            raise self.at.expected(
                "a sign or a relation such as <=", behind=self.at.kind in ("label", "section")
            )
        return _RELATIONS[self.at.take()]

    def end(self, what: str) -> End:
        at, sign = self.at, self.at.sign()
        if at.kind == "name" and INFINITY.fullmatch(at.text):
            at.take()
            return sign * math.inf
        if at.kind != "number":
            raise at.expected(what, behind=at.kind in ("label", "section"))
        return sign * self.sums.number(at.take())

    def side(self, relation: str) -> tuple[str, End]:
        """Read the right side of a row."""
        value = self.end("a number as the right side")
        return relation, as_side(self.at.previous_text, value, relation, self.doubts, self.at.previous_line)

    def attributes(self, line: int) -> Attributes:
        """Read what follows an objective's name on its line, such as ``Priority=2``."""
        at, given = self.at, {}
        while at.line == line and at.kind:
            if at.text.lower() not in Attributes._fields or at.text.lower() in given:
                raise at.expected("Priority, Weight, AbsTol or RelTol, once, and the terms on a new line")
            name = at.take().lower()
            if at.text != "=":
                raise at.expected("=")
            at.take()
            given[name] = self.weight()
        return Attributes(**given)

    def several_objectives(self) -> Iterator[Listed]:
        at = self.at
        while at.kind != "section":
            if at.kind != "label":
                raise at.expected("a sign, the name of an objective, or Subject To")
            line, name = at.line, at.take()
            attributes, is_empty = self.attributes(line), at.kind in ("label", "section")
            pairs = () if is_empty else self.sums.pairs(self.sums.coefficient(), objective=True)
            yield Listed(name, attributes, summed(pairs), line)

    def objective(self) -> None:
        at = self.at
        if at.kind != "section" or at.text not in ("minimize", "maximize", "rows"):
            raise at.expected("Minimize or Maximize")
        if at.text == "rows":
            return
        self.model.maximize = at.take() == "maximize"
        if at.kind == "several":
            at.take()
            set_objectives(self.model, list(self.several_objectives()), self.doubts)
        elif at.kind == "label":
            at.take()
        if at.kind != "section":
            self.model.objective = summed(self.sums.pairs(self.sums.coefficient(), objective=True))
        if at.kind != "section":
            raise at.expected("a sign or Subject To")

    def mirrored(self, side: End, labelled: bool) -> tuple[Terms, list[tuple[str, End]]]:
        """Read the rest of a row that starts with a number: another number, a sum, or a sum and a side."""
        at, line, relation = self.at, self.at.line, self.relation()
        sign, size = first = self.sums.coefficient()
        if size is not None and at.line != at.previous_line and not isinstance(side, float):
            return {(): side} if side else {}, [(relation, sign * size)]
        terms, ends = summed(self.sums.pairs(first)), [(_MIRRORED[relation], side)]
        if at.kind == "relation":
            if not labelled and at.line != line:
                raise FormatError("this may be one range or two rows: give each row a name", line=line)
            if self.relation() != relation or relation == "=":
                raise FormatError("a range needs <= twice or >= twice")
            ends.append(self.side(relation))
        return terms, ends

    def comparison(self, name: str, labelled: bool) -> Row:
        at = self.at
        empty = labelled and at.kind == "relation"
        sign, size = first = self.sums.coefficient()
        if size is None and INFINITY.fullmatch(at.text):
            terms, ends = self.mirrored(sign * self.end("infinity"), labelled)
        elif size is not None and at.kind == "relation":
            terms, ends = self.mirrored(sign * size, labelled)
        else:
            terms = {} if empty else summed(self.sums.pairs(first))
            ends = [self.side(self.relation())]
        return _model.make_row(name, terms, *finite_sides(ends))

    def switch(self, condition: Row) -> tuple[str, int]:
        """Take the arrow after ``condition``, which must be ``b = 0`` or ``b = 1``."""
        if self.at.text != "->":
            raise unsupported("equivalences (<->)", self.at.line)
        _, terms, low, high = condition
        if list(terms.values()) != [1] or degree(terms) != 1 or low is None or low != high:
            raise FormatError("expected a variable, = and 0 or 1 before the arrow of an indicator")
        (name,), value = _model.names_in(terms), switch_value(low)
        self.switches.setdefault(name, self.at.line)
        self.at.take()
        return name, value

    def row(self) -> None:
        at, rows = self.at, self.model.rows
        label = at.take() if at.kind == "label" else None
        row, switch = self.comparison(label or f"c{len(rows) + 1}", label is not None), None
        if at.kind == "arrow":
            switch = self.switch(row)
            row = self.comparison(row.name, labelled=True)
        if at.kind not in ("", "label") and at.line == at.previous_line:
            raise at.expected("the end of the line (the right side is one number)")
        if row.low is not None or row.high is not None:
            rows += [row] if switch is None else switched_rows(*switch, row)

    def bound(self) -> None:
        at = self.at
        ends: list[tuple[str, End, str]] = []
        if at.kind != "name" or INFINITY.fullmatch(at.text):
            value, text = self.end("a bound"), at.previous_text
            ends.append((_MIRRORED[self.relation()], value, text))
        name = self.sums.variable()[0][0]
        self.bounded[name] = None
        if not ends and at.kind == "name" and at.text.lower() == "free":
            self.declared.free(name, "keep-upper", at.line)
            at.take()
            return
        if not ends and at.kind != "relation":
            raise at.expected(f"a relation or 'free' after {shorten(name)!r}", behind=True)
        if not ends or (at.kind == "relation" and at.line == at.previous_line):
            ends.append((self.relation(), self.end("a number as the bound"), at.previous_text))
        if len(ends) == 2 and {relation for relation, _, _ in ends} != {"<=", ">="}:
            raise FormatError("two bounds in a line need <= twice or >= twice")
        line = at.previous_line
        for relation, value, text in ends:
            self.declared.bound(name, relation, as_bound(text, value, relation, self.doubts, line), line)

    def listed(self, section: str) -> None:
        """Read a name in a section that gives variables a kind."""
        at, known = self.at, self.at.text in self.sums.keys
        alone = at.line != at.previous_line
        name = self.sums.variable()[0][0]
        if not known and alone and at.line != at.previous_line and len(name) > 4 and name.isalpha():
            for heading in difflib.get_close_matches(name.lower(), _HEADINGS, 1, 0.8):
                raise FormatError(f"{name!r} is in no row or bound; is it the keyword {heading.title()}?")
        if section == "binaries":
            self.declared.binaries.add(name)
        if section in ("generals", "semi-integer"):
            self.declared.integers.add(name)
        if section in ("semi-continuous", "semi-integer"):
            self.declared.semis.add(name)

    def set_entry(self) -> None:
        """Read the head of a set, ``name: S1::`` or ``S1::``, or a member, ``x:weight``."""
        at = self.at
        if at.kind != "label":
            raise at.expected("a set such as 's: S1:: x:1 y:2'")
        line, word = at.line, at.take()
        if at.kind in ("sign", "number"):
            self.sets.add(self.sums.key(word)[0][0], self.weight())
            return
        name, kind = (word, at.take()) if at.kind == "label" else (None, word)
        if at.text != ":":
            raise at.expected(f"a weight, or S1:: or S2::, after {shorten(word)!r}", behind=True)
        at.take()
        self.sets.open(name, kind, line)

    def weight(self) -> Number:
        sign, size = self.sums.coefficient()
        if size is None:
            raise self.at.expected("a weight")
        return sign * size

    def tail(self) -> None:
        """Pass over what follows End, unless it is a part of the model."""
        at = self.at
        if at.kind:
            self.doubts.warn("tail", "the text after End is passed over", at.line)
        while at.kind:
            if at.kind == "relation" or (at.kind == "section" and at.text != "end"):
                raise at.expected("no row or section after End")
            at.take()

    def sections(self) -> None:
        at = self.at
        while (section := at.take()) != "end":
            if section in ("minimize", "maximize"):
                raise unsupported("several objectives without 'multi-objectives', or one after the rows,")
            if section in REFUSED and at.kind != "section":
                raise unsupported(section)
            while at.kind != "section":
                if not at.kind:
                    raise at.expected("End")
                if section == "rows":
                    self.row()
                elif section == "bounds":
                    self.bound()
                elif section == "sos":
                    self.set_entry()
                else:
                    self.listed(section)
        self.tail()


def _read(text: str, polynomial: bool, doubts: Doubts) -> Model:
    reader = _Reader(text, polynomial, doubts)
    with located_line(lambda: reader.at.previous_line):
        reader.objective()
        reader.sections()
    for name in reader.sums.keys:
        stem, _, divisor = name.rpartition("/")
        if divisor.isdigit() and stem in reader.sums.keys:
            line = text.count("\n", 0, text.index(name)) + 1
            raise FormatError(
                f"{shorten(name)} may be a name or a quotient; write 1/{shorten(divisor)} first", line=line
            )
    if not polynomial:
        warn_of_odd_names(text, doubts)
    if omits_open_lower_bounds(text):
        reader.declared.open_below(reader.bounded)
    model, complete = reader.model, len(reader.bounded) == len(reader.sums.keys)
    model.variables, further = reader.declared.variables(reader.bounded if complete else reader.sums.keys)
    require_switches(reader.switches, model.variables)
    model.rows += [*reader.sets.rows(), *further]
    return model


def read_pip(text: str, doubts: Doubts) -> Model:
    """Read PIP."""
    return _read(text, True, doubts)


def read(text: str, doubts: Doubts) -> Model:
    """Read LP, or the PIP that we write in its place for a degree above 2."""
    try:
        return _read(text, False, doubts)
    except FormatError as error:
        if not has_our_layout(text):
            raise
        line = error.line
    doubts.forget()
    model = read_pip(text, doubts)
    if all(degree(row.terms) <= 2 for row in all_rows(model)):
        doubts.warn(
            "products",
            "names side by side are read as a product, since the file is PIP as polykern writes it",
            line,
        )
    return model
