"""The MPS format, in its free and its fixed layout."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import partial

from polykern.core.errors import FormatError
from polykern.core.model import BINARY, Domain, Model, Monomial, Row, Terms, monomial
from polykern.core.numbers import Number, format_decimal, shorten, simplest
from polykern.formats.conditions import indicator_rows
from polykern.formats.declarations import Declarations
from polykern.formats.doubts import Doubts
from polykern.formats.fitting import Fitted, Format, Notes, note_lines
from polykern.formats.naming import Spelling
from polykern.formats.objectives import ListedObjective, labelled_objectives, set_objectives
from polykern.formats.parsing import NUMBER, Extended, Numbers, interval, summed, unsupported
from polykern.formats.text import Lines, located
from polykern.formats.writing import decimal_rows, linear, quadratic, relation

_SETTINGS = ("OBJSENSE", "OBJSENS", "OBJNAME")
_WITH_ARGUMENT = (*_SETTINGS, "QSECTION", "QCMATRIX")
_MATRICES = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
_SETS = ("SOS", "SETS")
_REFUSED = {
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear functions",
    "PWLNAM": "piecewise-linear functions",
    "CSECTION": "cones",
    "USERCUTS": "user cuts",
    "SCENARIOS": "scenarios",
}
_PLAIN = ("NAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "INDICATORS", "ENDATA")
_SECTIONS = frozenset([*_PLAIN, *_WITH_ARGUMENT, *_MATRICES, *_SETS, *_REFUSED])
_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_COMMENT = re.compile(r"(?:.{14}|.{39})(?=\$)")
_TYPED = re.compile(r" ?([A-Za-z][A-Za-z12]?) +(.*)")
_PADDING = re.compile(r"\s{2,}|\t")
#: The name in the files that we write, whose numbers all mean what they say.
_OUR_NAME = "polykern"
_RELATIONS = {"L": "<=", "G": ">=", "E": "="}
_SENSE = r"(MIN|MAX)(?:IMI[SZ]E)?"
_SENSE_COMMENT = re.compile(rf"\s*\*\s*SENSE\s*:\s*{_SENSE}\s*")
_VALUED = {"UP": "<=", "LO": ">=", "FX": "=", "UI": "<=", "LI": ">=", "SC": "<=", "SI": "<="}
_BARE = ("FR", "MI", "PL", "BV")
#: A semi-continuous variable has no other way to be without an upper bound.
_NO_SEMI_BOUND = "1e+30"
_FOREIGN = re.compile(r"[^!-~]|['\"$*]|:(?=sos|semi)")
_RESERVED = re.compile(
    rf"(?i:{'|'.join(sorted(_SECTIONS))}|MARKER|MAX|MIN|DELAYEDROWS|MODELCUTS|PWLCON)$|(?:obj|RNG|BND|S[12])$"
)
_NUMBER_WIDTH = 12
_ROW_TYPES = {relation: letter for letter, relation in _RELATIONS.items()}


def _free_words(line: str) -> list[str]:
    """Split at every space."""
    return line.split(maxsplit=7)


def _fixed_words(line: str) -> list[str]:
    """Split by the columns of fixed MPS."""
    comment = _COMMENT.match(line)
    match = _FIELDS.fullmatch((comment[0] if comment else line).ljust(61))
    if not match:
        raise FormatError("the fields are not in the columns of fixed MPS: 2, 5, 15, 25, 40 and 50")
    return [field.strip() for field in match.groups() if not field.isspace()]


def _padded_words(line: str) -> list[str]:
    """Split after a leading type, and at two spaces or more: so solvers write long names that hold spaces."""
    if typed := _TYPED.fullmatch(line):
        return [typed[1], *filter(None, _PADDING.split(typed[2].strip(), maxsplit=6))]
    return _PADDING.split(line.strip(), maxsplit=7)


class _Reader:
    """Reads one file, whose lines ``split`` cuts into fields."""

    def __init__(self, text: str, split: Callable[[str], list[str]], doubts: Doubts) -> None:
        self.lines, self.split, self.doubts, self.number = Lines(text), split, doubts, Numbers()
        self.declared = Declarations(doubts)
        self.row_types: dict[str, str] = {}
        self.terms: dict[str, Terms] = {}
        self.columns: dict[str, Monomial] = {}
        self.vectors: dict[str, dict[str, Extended]] = {"RHS": {}, "RANGES": {}}
        self.vector_names: dict[str, str] = {}
        #: The quadratic entries by section and row, where ``""`` is the objective; and the last section's.
        self.matrices: dict[tuple[str, str], dict[tuple[str, str], Number]] = {}
        self.matrix: dict[tuple[str, str], Number] = {}
        #: The indicator variable and its value, by row.
        self.indicators: dict[str, tuple[str, int]] = {}
        #: The line and the attributes of each of several objectives.
        self.ranked: dict[str, tuple[int, list[Number]]] = {}
        #: The sense as a section or a comment gives it.
        self.senses: dict[str, str] = {}
        self.section, self.objective_row = "", ""
        self.integer = self.in_set = self.ours = False

    def row(self, name: str) -> str:
        if name not in self.row_types:
            raise FormatError(f"there is no row {shorten(name)!r} in ROWS")
        return name

    def column(self, name: str) -> str:
        if name not in self.columns:
            raise FormatError(f"there is no column {shorten(name)!r} in COLUMNS")
        return name

    def pairs(self, words: list[str], first: str) -> Iterator[tuple[str, str]]:
        if len(words) > 2 and words[2][0] == "$" and words[2] not in self.row_types:
            words = words[:2]
        if len(words) not in (2, 4):
            raise FormatError(f"expected {first}, then one or two rows, each with a number")
        return zip(map(self.row, words[::2]), words[1::2])

    def one_vector(self, name: str) -> None:
        if self.vector_names.setdefault(self.section, name) != name:
            raise unsupported(f"several {self.section} vectors")

    def declare_row(self, words: list[str]) -> None:
        row_type = words[0].upper()
        if row_type == "N" and len(words) == 6 and words[2][0] != "$":
            self.ranked[words[1]] = self.lines.number, list(map(self.number, words[2:]))
            words = words[:2]
        if row_type not in ("N", *_RELATIONS) or len(words) < 2 or (len(words) > 2 and words[2][0] != "$"):
            raise FormatError("expected N, L, G or E, and the name of a row")
        if words[1] in self.row_types:
            raise FormatError(f"there are two rows named {shorten(words[1])!r}")
        self.row_types[words[1]], self.terms[words[1]] = row_type, {}

    def marker(self, words: list[str]) -> None:
        marker = words[-1].upper().strip("'")
        if marker in ("INTORG", "INTEND"):
            self.integer = marker == "INTORG"
        elif marker in ("SOSORG", "SOSEND"):
            self.in_set = marker == "SOSORG"
            if self.in_set:
                set_type, name = words[:2] if len(words) == 4 else ("S1", words[0])
                self.declared.open_set(name, set_type, self.lines.number)
        else:
            raise FormatError(f"expected 'INTORG' or 'INTEND', found {shorten(words[-1])}")

    def entries(self, words: list[str]) -> None:
        if "'" in words[-1] and "'MARKER'" in (word.upper() for word in words[:-1]):
            self.marker(words)
            return
        name = words[0]
        if self.in_set and name not in self.columns:
            self.declared.add_member(name, None)
        key = self.columns.get(name) or self.columns.setdefault(name, ((name, 1),))
        if self.integer:
            self.declared.integers.add(name)
        for row, word in self.pairs(words[1:], "a column"):
            if not (value := self.number(word)):
                continue
            if key in self.terms[row]:
                raise FormatError(f"column {shorten(name)} has two entries in row {shorten(row)}")
            self.terms[row][key] = value

    def vector(self, words: list[str]) -> None:
        if len(words) % 2 or words[0] not in self.row_types or len(words) > 4:
            self.one_vector(words.pop(0))
        for row, word in self.pairs(words, "the name of the vector"):
            if row in self.vectors[self.section]:
                raise FormatError(f"row {shorten(row)} has two entries in {self.section}")
            if self.section == "RANGES":
                relation = ">=" if word[0] == "-" else "<="
            else:
                relation = _RELATIONS.get(self.row_types[row], "=")
            self.vectors[self.section][row] = self.extended(word, relation)

    def extended(self, word: str, relation: str) -> Extended:
        """Read a bound or a side. We write no sign in an exponent, and mean each number as it stands."""
        value, is_literal = self.number.extended(word), self.ours and "+" not in word
        return value if is_literal else self.doubts.bound(word, relation, value, self.lines.number)

    def bounded_column(self, bound_type: str, rest: list[str]) -> str:
        """Take the name of the vector, which may be missing, and the column from the fields of a bound."""
        has_vector = len(rest) == 3
        if len(rest) == 2 and bound_type in _BARE:
            is_column_and_value = rest[0] in self.columns and NUMBER.fullmatch(rest[1])
            has_vector = rest[1] in self.columns or not is_column_and_value
        if has_vector:
            self.one_vector(rest.pop(0))
        name = rest.pop(0)
        if name not in self.columns:
            self.columns[name] = ((name, 1),)
            message = "is in BOUNDS but not in COLUMNS, and is read as a variable in no row"
            self.doubts.warn("unused", f"{shorten(name)!r} {message}", self.lines.number)
        return name

    def bound(self, words: list[str]) -> None:
        bound_type, rest, declared, line = words[0].upper(), words[1:], self.declared, self.lines.number
        relation = _VALUED.get(bound_type)
        if not relation and bound_type not in _BARE:
            raise FormatError(f"{shorten(bound_type)!r} is no type of bound, and no section")
        if len(rest) > 3 and rest[3][0] == "$":
            del rest[3:]
        if not 1 + bool(relation) <= len(rest) <= 3:
            last = "a column and a number" if relation else "a column"
            raise FormatError(f"expected {bound_type}, the name of the vector, {last}")
        name, is_semi = self.bounded_column(bound_type, rest), bound_type in ("SC", "SI")
        if bound_type == "PL" or (is_semi and rest[0].lower() == _NO_SEMI_BOUND):
            declared.bound(name, "<=", math.inf, line)
        elif relation:
            declared.bound(name, relation, self.extended(rest[0], relation), line)
        elif bound_type == "FR":
            declared.free(name, "drop-upper", line)
        elif bound_type == "MI":
            declared.bound(name, ">=", -math.inf, line)
        else:
            declared.binaries.add(name)
        if bound_type in ("LI", "UI", "SI"):
            declared.integers.add(name)
        if is_semi:
            declared.semis.add(name)

    def matrix_entry(self, words: list[str]) -> None:
        if len(words) != 3:
            raise FormatError("expected two columns and a number")
        pair = self.column(words[0]), self.column(words[1])
        self.matrix[pair] = self.matrix.get(pair, 0) + self.number(words[2])

    def set_entry(self, words: list[str]) -> None:
        """Read a head, ``S1 [SOS] [name] [priority]``, or a member, ``[set] column [weight]``."""
        if words[-1] not in self.columns and ":" in words[-1] and words[0].upper() not in ("S1", "S2"):
            words = [*words[:-1], *words[-1].rsplit(":", 1)]
        weighted = len(words) in (2, 3) and words[-2] in self.columns and bool(NUMBER.fullmatch(words[-1]))
        if re.fullmatch("[sS][0-9]", words[0]) and not weighted:
            names = words[2:] if len(words) > 2 and words[1].upper() == "SOS" else words[1:]
            self.declared.open_set(names[0] if names else None, words[0], self.lines.number)
        elif len(words) == 1:
            self.declared.add_member(self.column(words[0]), None)
        elif len(words) <= 3:
            self.declared.add_member(self.column(words[-2]), self.number(words[-1]))
        else:
            raise FormatError("expected S1 or S2 and the name of a set, or a column and its weight")

    def indicator(self, words: list[str]) -> None:
        if len(words) != 4 or words[0].upper() != "IF":
            raise FormatError("expected IF, a row, a column, and 0 or 1")
        row, binary = self.row(words[1]), self.column(words[2])
        if self.row_types[row] == "N" or row in self.indicators:
            raise FormatError(f"row {shorten(row)} is no constraint, or has an indicator already")
        self.indicators[row] = self.declared.indicator(binary, self.number(words[3]), self.lines.number)

    def setting(self, words: list[str]) -> None:
        if self.section == "OBJNAME":
            self.objective_row = " ".join(words)
        elif match := re.fullmatch(_SENSE, " ".join(words).upper()):
            self.senses["section"] = match[1]
        else:
            raise FormatError(f"expected MIN or MAX, found {shorten(' '.join(words))!r}")

    def is_comment(self, line: str, words: list[str]) -> bool:
        """Tell an indented comment from a column whose name opens with a star."""
        return line[0] == "*" or not self.row_types or (words[0] == "*" and "*" not in self.columns)

    def is_heading(self, line: str, words: list[str]) -> bool:
        """Tell a heading from a column or vector of the same name, which free MPS need not indent."""
        word = words[0].upper()
        if word not in _SECTIONS:
            return False
        if len(words) == 1 or not self.section or (word == "NAME" and not self.row_types):
            return True
        if word == "LAZYCONS":
            return self.section in ("ROWS", "LAZYCONS")  # Gurobi adds a level
        if word in _REFUSED or word in _SETS:
            known = words[1] in self.row_types or words[1] in self.columns or word in self.columns
            return not line[0].isspace() and not known
        return word in _WITH_ARGUMENT and (
            len(words) == 2 or (self.split is not _free_words and line[0] != " ")
        )

    def open(self, section: str, argument: str) -> None:
        for (one, other), value in self.matrix.items() if self.section == "QMATRIX" else ():
            if self.matrix.get((other, one), 0) != value:
                raise FormatError(
                    f"the QMATRIX above is not symmetric in {shorten(one)} and {shorten(other)}; "
                    "one triangle goes in QUADOBJ"
                )
        self.section = section
        if section in _MATRICES:
            row = self.row(argument) if section in _WITH_ARGUMENT else ""
            self.matrix = self.matrices.setdefault((section, row), {})
        elif section in _SETTINGS and argument:
            self.setting(argument.split())
        elif section == "NAME":
            self.ours = argument == _OUR_NAME

    def tail(self) -> None:
        """Pass over what follows ENDATA, unless it is a part of the model. IMPORTANCES are mere hints."""
        hints = False
        for line in self.lines:
            word = line.split()[0].upper()
            stands_alone = not line[0].isspace() or line.strip().upper() == word
            if stands_alone and word in _SECTIONS - {"NAME", "ENDATA"}:
                raise FormatError(f"expected no section after ENDATA, found {word}")
            hints = hints or word == "IMPORTANCES"
            if not hints and word != "ENDATA" and word[0] != "*":
                self.doubts.warn("tail", "the text after ENDATA is passed over", self.lines.number)

    def read(self) -> Model:
        actions = {"COLUMNS": self.entries, "BOUNDS": self.bound, "INDICATORS": self.indicator}
        actions |= dict.fromkeys(("ROWS", "LAZYCONS"), self.declare_row)
        actions |= dict.fromkeys(self.vectors, self.vector)
        actions |= dict.fromkeys(_MATRICES, self.matrix_entry)
        actions |= dict.fromkeys(_SETS, self.set_entry)
        with located(line=lambda: self.lines.number):
            for line in self.lines:
                words = _free_words(line)
                if words[0][0] == "*" and self.is_comment(line, words):
                    if not self.row_types and (match := _SENSE_COMMENT.fullmatch(line.upper())):
                        self.senses["comment"] = match[1]
                elif self.is_heading(line, words):
                    self.open(words[0].upper(), line.strip()[len(words[0]) :].strip())
                    if self.section == "ENDATA":
                        model = self.model()
                        self.tail()
                        return model
                elif self.section in actions and (len(words) > 1 or self.section in _SETS):
                    actions[self.section](self.split(line))
                elif self.section in _REFUSED:
                    raise unsupported(_REFUSED[self.section])
                elif self.section in _SETTINGS:
                    self.setting(words)
                else:
                    raise FormatError(f"expected a section or a whole line, found {shorten(line.strip())!r}")
            raise FormatError("the file is cut off: expected ENDATA")

    def sides(self, name: str) -> tuple[Number | None, Number | None]:
        row_type, side = self.row_types[name], self.vectors["RHS"].get(name, 0)
        width = self.vectors["RANGES"].get(name)
        if width is None:
            return interval([(_RELATIONS[row_type], side)])
        if isinstance(side, float):
            raise FormatError(f"row {shorten(name)} has a range, but no finite side")
        is_lower = row_type == "G" or (row_type == "E" and width >= 0)
        near, far, sign = (">=", "<=", 1) if is_lower else ("<=", ">=", -1)
        other = sign * math.inf if isinstance(width, float) else simplest(side + sign * max(width, -width))
        return interval([(near, side), (far, other)])

    def products(self, objective_row: str) -> dict[str, list[tuple[Monomial, Number]]]:
        """Return the quadratic terms by row.

        QCMATRIX holds Q of x'Qx. The others hold Q of x'Qx/2: QMATRIX whole, QUADOBJ and QSECTION a triangle.
        """
        result: dict[str, list[tuple[Monomial, Number]]] = {}
        for (section, row), matrix in self.matrices.items():
            if (row or objective_row) in result:
                raise FormatError(f"row {shorten(row or objective_row)} has two quadratic sections")
            pairs = result[row or objective_row] = []
            for (one, other), value in matrix.items():
                halved = section == "QMATRIX" or (one == other and section != "QCMATRIX")
                pairs.append((monomial([(one, 1), (other, 1)]), Fraction(value, 2) if halved else value))
        return result

    def model(self) -> Model:
        free = (name for name, row_type in self.row_types.items() if row_type == "N")
        objective_row = self.row(self.objective_row) if self.objective_row else next(free, "")
        if self.row_types.get(objective_row, "N") != "N":
            raise FormatError(f"OBJNAME gives {shorten(objective_row)}, which is no N row")
        products = self.products(objective_row)

        def objective(name: str) -> Terms:
            constant = self.vectors["RHS"].get(name, 0)
            if isinstance(constant, float):
                raise FormatError("the objective has an infinite constant")
            return summed([*self.terms.pop(name, {}).items(), *products.get(name, ()), ((), -constant)])

        model = Model(maximize=self.senses.get("section", self.senses.get("comment")) == "MAX")
        if self.ranked:
            if objective_row not in self.ranked:
                raise FormatError(f"objective {shorten(objective_row)} has no priority, but others do")
            ranked = self.ranked.items()
            listed = [ListedObjective(name, objective(name), at, *rest) for name, (at, rest) in ranked]
            set_objectives(model, listed, self.doubts)
        else:
            model.objective = objective(objective_row) or None
        for name, row_type in self.row_types.items():
            if row_type != "N":
                terms = summed([*self.terms.pop(name).items(), *products.get(name, ())])
                row, indicator = Row(name, terms, *self.sides(name)), self.indicators.get(name)
                model.rows += indicator_rows(*indicator, row) if indicator else [row]
        declared = self.declared
        declared.open_below(name for name, high in declared.high.items() if high is not None and high < 0)
        declared.binaries |= declared.integers - declared.low.keys() - declared.high.keys()
        return declared.complete(model, self.columns)


def _read(text: str, doubts: Doubts) -> Model:
    """Read MPS as free, or else as fixed, or else as padded; report the failure that got furthest."""
    failures: list[FormatError] = []
    for split in (_free_words, _fixed_words, _padded_words):
        doubts.forget()
        try:
            model = _Reader(text, split, doubts).read()
        except FormatError as error:
            failures.append(error.with_traceback(None))
            continue
        if split is _padded_words:
            message = "a name holds a space, so only two spaces or more are taken to part the fields"
            doubts.warn("spaces", message, failures[0].line)
        return model
    raise max(failures, key=lambda failure: failure.line or 0)


def _wide(value: Number) -> str:
    """Write a number for free MPS. CBC reads 23 decimal places, so an exponent takes the others."""
    text = format_decimal(value)
    shift = len(text.partition(".")[2]) - 23
    return text if shift <= 0 else f"{format_decimal(value * 10**shift)}e-{shift}"


def _narrow(value: Number) -> str:
    """Write a number within a field of fixed MPS, with an exponent if need be."""
    text = format_decimal(value)
    whole, _, part = text.lstrip("-").partition(".")
    digits = (whole + part).rstrip("0")
    exponent = f"{'-' * (value < 0)}{digits.lstrip('0')}e{len(whole) - len(digits)}"
    for form in (text, text.replace("0.", ".", 1) if whole == "0" else text, exponent):
        if len(form) <= _NUMBER_WIDTH:
            return form
    raise FormatError(
        f"fixed MPS holds numbers of {_NUMBER_WIDTH} characters, not {shorten(text)}; free MPS holds any"
    )


def _line(code: str, first: str, second: str = "", number: str = "") -> str:
    """Put fields in the columns of fixed MPS; a longer one pushes the rest along."""
    return f" {code:2} {first:8}  {second:8}  {number}".rstrip()


def _columns(model: Model, number: Callable[[Number], str]) -> Iterator[str]:
    entries: dict[str, list[tuple[str, Number]]] = {name: [] for name in model.variables}
    objectives = [(label, terms) for label, _, terms in labelled_objectives(model)]
    for label, terms in (*objectives, *(row[:2] for row in model.rows)):
        for name, value in linear(terms):
            entries[name].append((label, value))
    marker, integer = _line("", "MARKER", "'MARKER'").ljust(39), False
    for name, domain in model.variables.items():
        if domain.integer != integer:
            integer = domain.integer
            yield marker + ("'INTORG'" if integer else "'INTEND'")
        for label, value in entries.pop(name) or [(objectives[0][0], 0)]:
            yield _line("", name, label, number(value))
    if integer:
        yield marker + "'INTEND'"


def _bounds(domain: Domain, semi: bool, number: Callable[[Number], str]) -> list[tuple[str, str]]:
    """Return a variable's bounds, both of them for an integer, since readers differ on the defaults."""
    low, high, integer = domain
    if domain == BINARY:
        return [("BV", "")]
    lower = ("MI", "") if low is None else ("LO", number(low))
    if semi:
        # HiGHS takes SC for continuous, even between integer markers.
        return [lower, ("SI" if integer else "SC", _NO_SEMI_BOUND if high is None else number(high))]
    if low == high:
        return [("FR", "") if low is None else ("FX", number(low))]
    bounds = [] if low == 0 and not integer else [lower]
    if high is not None:
        return [*bounds, ("UP", number(high))]
    # PL comes first, since PuLP lets it reset the lower bound.
    return [("PL", ""), *bounds] if integer else bounds


def _matrix(terms: Terms, section: str, order: Mapping[str, int]) -> list[tuple[str, str, Number]]:
    """Return the entries of a quadratic section, as :meth:`_Reader.products` reads them."""
    entries: list[tuple[str, str, Number]] = []
    for one, other, coefficient in quadratic(terms, order):
        value = Fraction(coefficient, 2) if section == "QCMATRIX" else coefficient
        entries.append((other, one, 2 * value if one == other else value))
        if one != other and section != "QUADOBJ":
            entries.append((one, other, value))
    return sorted(entries, key=lambda entry: (order[entry[0]], order[entry[1]]))


def _section(heading: str, lines: list[str]) -> list[str]:
    return [heading, *lines] if lines else []


def _write(model: Fitted, notes: Notes, number: Callable[[Number], str]) -> Iterator[str]:
    yield from note_lines(notes, "*")
    yield f"NAME          {_OUR_NAME}"
    yield "ROWS"
    for label, priority, _ in labelled_objectives(model):
        yield _line("N", label, f"{priority} 1 0 0" if model.later_objectives else "")
    yield from (_line(_ROW_TYPES[relation(row)[0]], row.name) for row in model.rows)
    yield "COLUMNS"
    yield from _columns(model, number)
    yield "RHS"
    for row in model.rows:
        if side := relation(row)[1]:
            yield _line("", "RHS", row.name, number(side))
    bounds = [
        _line(word, "BND", name, value)
        for name, domain in model.variables.items()
        for word, value in _bounds(domain, name in model.semis, number)
    ]
    yield from _section("BOUNDS", bounds)
    yield from ["SOS"] if model.sets else ()
    for name, width, members in model.sets:
        yield _line(f"S{width}", name)
        yield from (_line("", member, str(weight)) for weight, member in enumerate(members, 1))
    order = {name: position for position, name in enumerate(model.variables)}
    # CBC reads QUADOBJ and then gets integer programs wrong; it rejects QMATRIX.
    section = "QMATRIX" if any(domain.integer for domain in model.variables.values()) else "QUADOBJ"
    for name, terms in (("", model.objective or {}), *(row[:2] for row in model.rows)):
        entries = _matrix(terms, "QCMATRIX" if name else section, order)
        lines = [_line("", one, other, number(value)) for one, other, value in entries]
        yield from _section(f"QCMATRIX      {name}" if name else section, lines)
    indicators = [_line("IF", row, binary, str(value)) for row, (binary, value) in model.indicators.items()]
    yield from _section("INDICATORS", indicators)
    yield "ENDATA"


# CBC takes names of 160 characters, and crashes on those of 200.
_FREE_NAMES, _FIXED_NAMES = (Spelling(_FOREIGN, _RESERVED, longest).legal for longest in (159, 8))
MPS = Format(
    "MPS",
    "*",
    _read,
    partial(_write, number=_wide),
    decimal_rows,
    _FREE_NAMES,
    _FREE_NAMES,
    degree=2,
    minimizes=True,  # CBC and PuLP ignore OBJSENSE, and GLPK rejects it
    sections=True,
    priorities=True,
)
FIXED_MPS = MPS._replace(
    title="fixed MPS",
    read=lambda text, doubts: _Reader(text, _fixed_words, doubts).read(),
    write=partial(_write, number=_narrow),
    variable_names=_FIXED_NAMES,
    row_names=_FIXED_NAMES,
    priorities=False,
)
