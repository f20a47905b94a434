"""Lines of numbers as people and spreadsheets save them: titles, a header, separators and decimal marks."""

from __future__ import annotations

import contextlib
import csv
import re
from collections.abc import Callable, Iterator, Sequence

from polykern.core.numbers import Number, shorten
from polykern.formats.instances.source import Line, Source, fail, number_at, require_width

#: The mark that groups thousands, by decimal mark.
_GROUPING = {".": ",", ",": "."}
_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?=\{mark}?\d)(?:[1-9]\d{{0,2}}([{_GROUPING[mark]} '’])\d{{3}}(?:\1\d{{3}})*|\d*)(?:{part})?"
        r"(?:[eE][+-]?\d+)?|[+-]?\d+(?:\^\d+)?(?:/\d+(?:\^\d+)?)?",
        re.ASCII,
    )
    for mark, part in ((".", r"\.\d*"), (",", r",\d+"))
}
_DATE = re.compile(r"\d{1,4}([-./])\d\d?\1\d\d(?:\d\d)?(?:[T ][\d:.+Z -]+)?")
#: What a failed computation leaves, such as ``#N/A``.
_FAULT = re.compile(r"(?i)[+-]?(?:nan|inf|infinity|n/a|#[a-z/0]+[!?]|#n/a|#nv|err:\d+)")
#: As in ``Weight (kg)``.
_UNIT = re.compile(r"[(\[][^()\[\]]{0,40}[)\]]")
_NAMES = {
    "weight": "weight weights w wt size sizes mass volume gewicht poids peso",
    "profit": "profit profits p v value values benefit benefits utility wert valeur valor",
    "number": "number numbers amount amounts betrag montant importe",
    "multiplicity": "multiplicity multiplicities quantity qty count copies demand anzahl",
    "capacity": "capacity",
    "target": "target",
    "skip": "skip id index i item items name label no nr # date description",
}
_ROLES = {name: role for role, names in _NAMES.items() for name in names.split()}
_Text = tuple[int, str]
_PADDING = ' \t,;"'
_SETTING = re.compile(r'(capacity|target|k|count)(?: ?\(\w{1,20}\))?([ \t,;:="]+)([-+.]?\d.*)', re.IGNORECASE)
_WORD = re.compile(r"(?<![\d.])[^\W\d_]")
_QUOTED = re.compile(r'"[^"]*"')
_TOTAL = re.compile(r"(?:grand |sub)?totals?|sum|summe|gesamt|somme", re.IGNORECASE)
_CURRENCY = re.compile(r"[$€£¥] ?(?=-?\d)|(?<=\d) ?[$€£¥]")
#: Titles and the header are looked for in this many rows.
_HEAD_ROWS = 30


def decimal_marks(cell: str) -> list[str]:
    """List the decimal marks under which a cell is a number."""
    if cell.isascii() and cell.isdigit():
        return [".", ","]
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]


def is_value(cell: str) -> bool:
    """Tell whether a cell is meant as a number, even if it is a faulty one; a date is not."""
    if cell.isdigit():
        return True
    return bool(_FAULT.fullmatch(cell) or (re.match(r"[^\w#]*\d", cell) and not _DATE.fullmatch(cell)))


def column_role(heading: str, problem: str) -> str | None:
    """Return what a column of this name holds; only a knapsack has two columns of numbers."""
    name = re.sub(r"^item[ _]", "", _UNIT.sub("", heading).strip(' :="').lower())
    found = _ROLES.get(name)
    if problem == "knapsack":
        return None if found == "number" else found
    return "number" if found in ("weight", "profit") else found


def _values(row: Line) -> list[str]:
    return [cell for cell in row.cells if is_value(cell)]


def _head_length(rows: Sequence[Line], names_columns: Callable[[Line], bool]) -> int:
    """Count the rows above the data: all up to a header with known names, and then rows of words."""
    if not rows:
        return 0
    width, labelled = len(rows[-1].cells), not all(map(decimal_marks, rows[-1].cells))
    start = 0
    for position, row in enumerate(rows[:_HEAD_ROWS]):
        if all(decimal_marks(cell) for cell in row.cells if cell):
            break
        if not _values(row) and names_columns(row):
            start = position + 1
    for row in rows[start:_HEAD_ROWS]:
        above = rows[start - 1] if start else None
        is_header = above and (names_columns(above) or (labelled and not _values(above)))
        if above and is_header and len(above.cells) == width:
            break
        if values := _values(row):
            # "Orders 2024" is a title in the first line, if the rows below have no labels or have a header.
            headed = len(rows) > 1 and not _values(rows[1]) and len(rows[1].cells) == width
            if above or len(values) > 1 or not row.cells[0][:1].isalpha() or is_value(row.cells[0]):
                break
            if labelled and not headed:
                break
        start += 1
    return start


def _is_wrapped(widths: Sequence[int]) -> bool:
    """Tell whether lines of these widths look like a table, or like a list that is wrapped."""
    return len(set(widths[:-1])) <= 1 and widths[-1] <= widths[0] if widths else True


class Sheet:
    """The ``rows`` of a file that hold data, and the ``header`` above them if there is one.

    Lines such as ``target 15`` go to the source; comments and titles are passed over.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.header: Line | None = None
        self._commas_separate = False
        lines, settings, comments = self._sorted_lines()
        #: Whether the file is a list of numbers, with no line that gives a count and a capacity.
        self.is_list = source.problem == "subset-sum" or (
            source.problem == "bin-packing"
            and (source.has("capacity") or any(line.cells[0] == "capacity" for line in settings))
        )
        separator = self._separator(lines)
        rows = [Line(number, cells) for number, text in lines if (cells := _cells(text, number, separator))]
        margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
        self.rows = [Line(row.number, row.cells[margin:]) for row in rows] if margin else rows
        self._take_head()
        if comments and (width := self._labelled_width()):
            for number, text in comments:
                self._take_if_item(Line(number, _cells(text, number, separator)[margin:]), text, width)
            self.rows.sort()
        has_semicolons = any(";" in _unquoted(text) for _, text in lines)
        self._mark = self._decimal_mark([*self.rows, *settings], has_semicolons)
        for number, (name, value) in settings:
            if self.rows and self.rows[0].number < number < self.rows[-1].number:
                fail(f"a '{name}' line belongs above or below the items, not among them", number)
            source.state(name, self.number(value, number), number)

    def roles(self, line: Line | None) -> list[str | None]:
        """Return what each cell of a header names."""
        return [column_role(cell, self.source.problem) for cell in line.cells] if line else []

    def number(self, cell: str, line: int) -> Number:
        """Read a cell."""
        if not cell.isdigit():
            marks = decimal_marks(cell)
            if self._mark in marks:
                cell = re.sub(f"[{_GROUPING[self._mark]} '’]", "", cell).replace(self._mark, ".")
            elif marks:
                mark = "point" if self._mark == "." else "comma"
                fail(f"{shorten(cell)!r} is not a number in a file with a decimal {mark}", line)
            elif not cell or self._mark == ",":
                fail(f"{shorten(cell)!r} is not a number" if cell else "a number is missing", line)
        return number_at(cell, line)

    def numbers(self, line: Line, *names: str) -> list[Number]:
        """Read a line; with ``names``, one that has a cell for each."""
        if names:
            require_width([line], *names)
        return [self.number(cell, line.number) for cell in line.cells]

    def _sorted_lines(self) -> tuple[list[_Text], list[Line], list[_Text]]:
        lines, settings = [], []
        comments: list[_Text] = []
        one_currency = sum(sign in self.source.text for sign in "$€£¥") == 1
        for number, line in _whole_rows(self.source):
            text = _CURRENCY.sub("", line) if one_currency else line
            bare = text.strip(_PADDING)
            if text.lower().strip('"').startswith("sep="):
                self._commas_separate |= "sep=," in text.lower()
            elif match := _SETTING.fullmatch(bare):
                value, between = match[3], match[2]
                if len(value.split()) > 2 and match[1].lower() == "count":
                    lines.append((number, text))
                    continue
                self._commas_separate |= "," in between
                settings.append(Line(number, [match[1].lower(), value]))
            elif bare:
                (comments if _is_comment(bare) else lines).append((number, text))
        return lines, settings, comments

    def _separator(self, lines: list[_Text]) -> str:
        """Return what parts the cells: ``;`` stands for tabs too, and ``""`` for a line of one cell."""
        # Titles say nothing about the data: judge by the lines below them, or by the later half.
        start = next((i for i, (_, text) in enumerate(lines) if not _WORD.search(text)), len(lines) // 2)
        source, body, heading = self.source, lines[start:], lines[start - 1][1] if start else ""
        texts = [_unquoted(text) for _, text in body]
        if any(";" in text or "\t" in text.strip() for text in texts) and not self._commas_separate:
            return ";"
        tokens = (token for text in texts for token in text.split() if "," in token)
        if self._commas_separate or not all(map(decimal_marks, tokens)):
            return ","
        if any('"' in text and "," in bare for (_, text), bare in zip(body, texts)):
            return ","
        if sum(bool(column_role(cell, source.problem)) for cell in heading.split(",")) > 1:
            return ","
        if self.is_list and len(source.option("columns") or ()) == 1:
            return ""
        if any(len(text.split()) > 1 for text in texts):
            return "" if self.is_list and self._spaces_group(body, heading) else " "
        commas = [(number, text) for (number, text), bare in zip(body, texts) if "," in bare]
        if not commas or source.option("decimal") == "comma":
            return " "
        if source.problem == "knapsack" or source.option("columns") or source.option("layout") == "numbers":
            return ","
        widths = [text.count(",") for text in texts[0 if self.is_list else 2 :]]
        if len(texts) == 1 and widths and widths[0] > 1:
            return ","
        if (heading and "," not in heading) or not _is_wrapped(widths):
            return " "
        if source.option("decimal") != "point":
            fail(
                f"{shorten(commas[0][1])!r} is ambiguous: give --decimal comma if that is a decimal comma, "
                "or --decimal point if commas part the numbers",
                commas[0][0],
            )
        return ","

    def _spaces_group(self, body: list[_Text], heading: str) -> bool:
        """Tell whether ``1 234`` in a list is one number."""
        source = self.source
        if source.option("columns") or source.option("layout") == "numbers" or len(body) < 2:
            return False
        names = _UNIT.sub("", heading).split()
        if sum(bool(column_role(name, source.problem)) for name in names) > 1:
            return False
        if not all(decimal_marks(text) for _, text in body):
            return False
        groups = [text.split() for _, text in body]
        plainly = not _is_wrapped([len(row) for row in groups])
        if plainly and len(names) == 1:
            return True
        if plainly or any(len(row[0]) < 3 or any(group[0] == "0" for group in row) for row in groups):
            number, text = next(line for line in body if " " in line[1])
            fail(
                f"{shorten(text)!r} is ambiguous: give --columns number if a line is one number, "
                "--layout numbers if spaces part the numbers, or --columns number,multiplicity",
                number,
            )
        return False

    def _take_head(self) -> None:
        """Move the header and the titles above it out of ``rows``."""
        start = _head_length(self.rows, self._names_columns)
        head, self.rows = self.rows[:start], self.rows[start:]
        self.header = head[-1] if head else None
        for row in head[:-1] if head and self._names_columns(head[-1]) else head:
            self.source.notes.append(f"line {row.number} is taken as a heading: {row}")
        for row in self.rows:
            if any(_TOTAL.fullmatch(cell.strip(": ")) for cell in row.cells[:3] if not cell.isdigit()):
                fail(f"{row} looks like a total, not an item; delete the line", row.number)

    def _labelled_width(self) -> int:
        """Return the number of columns if the first holds labels, and otherwise 0."""
        header = self.header if self.header and self._names_columns(self.header) else None
        given = self.source.option("columns")
        roles = self.roles(Line(0, given) if given else header)
        labels = (row.cells[0] for row in self.rows if len(row.cells) > 1 and not decimal_marks(row.cells[0]))
        is_labelled = roles[0] in (None, "skip") if roles else any(labels)
        return max([len(roles), *(len(row.cells) for row in self.rows)]) if is_labelled else 0

    def _take_if_item(self, row: Line, text: str, width: int) -> None:
        """Take a line such as ``#1042,120``, which opens like a comment, if it has the shape of an item."""
        label, *rest = row.cells or [""]
        is_below = not self.header or row.number > self.header.number
        fits = (len(rest) < width and any(map(is_value, rest))) or label[1:].isdigit()
        if is_below and fits and re.match("[#%].", label):
            if label[1] == " " and f'"{label}' not in text:
                fail(f"{row} may be a comment or an item; delete the line, or quote its label", row.number)
            self.source.notes.append(f"line {row.number} is taken as an item, not as a comment: {row}")
            self.rows.append(row)

    def _names_columns(self, row: Line) -> bool:
        return bool(set(self.roles(row)) - {None, "skip"})

    def _decimal_mark(self, rows: list[Line], semicolons: bool) -> str:
        if chosen := self.source.option("decimal"):
            return "." if chosen == "point" else ","
        doubtful = None
        for number, cells in rows:
            for cell in cells:
                if "." in cell or "," in cell:
                    marks = decimal_marks(cell)
                    if len(marks) == 1:
                        return marks[0]
                    if marks and ("," in cell or semicolons):
                        doubtful = doubtful or (cell, number)
        if doubtful:
            fail(
                f"{shorten(doubtful[0])!r} is ambiguous, as the mark may be decimal or group thousands; "
                "give --decimal comma or --decimal point",
                doubtful[1],
            )
        return "."


def _cells(text: str, number: int, separator: str) -> list[str]:
    """Split a line, and any cell that holds several numbers."""
    bare = _unquoted(text)
    if separator == ";":
        separator = ";" if ";" in bare else "\t" if "\t" in bare.strip() or text[0] == "\t" else " "
    elif separator == "," and "," not in bare and not _WORD.search(text):
        separator = " "
    if separator == " " and _WORD.search(text) and not re.search(r"\d", text):
        text = _UNIT.sub("", text)
    if not separator:
        return [text.strip('\t" ')]
    if '"' not in text:
        cells = text.split(None if separator == " " else separator)
    else:
        try:
            cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
        except csv.Error as error:
            fail(f"cannot split the line: {error}", number)
        is_inches = text.count('"') == 1 and re.search(r'\d" *[,;\t]', text)  # as in Pipe 5",3,12
        if text.count('"') % 2 and not is_inches and any(map(is_value, cells[-1:])):
            fail("a quote is not closed; the file may be cut off", number)
    cells = [part for cell in cells for part in _parts(cell.strip())]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _whole_rows(source: Source) -> Iterator[_Text]:
    """Give the lines of a file, those that a quoted cell spans as one."""
    lines, start = list(source.lines()), 0
    while start < len(lines):
        (number, text), span = lines[start], 1
        if text.count('"') % 2 and not re.match(r"[#%]\s", text):
            # The separator is not known yet, and any of them ends a cell.
            rest = (re.sub(" *[,;\t]", ",", lines[i][1]) for i in range(start, len(lines)))
            reader = csv.reader(rest, skipinitialspace=True, strict=True)
            with contextlib.suppress(csv.Error):
                _, span = next(reader), reader.line_num
        if span > 1:
            numbers, texts = zip(*lines[start : start + span])
            source.notes.append(f"lines {number} to {numbers[-1]} are one row, as a quoted cell spans them")
            # Digits on both sides of a break must not pass for one number, or for two.
            text = re.sub(r"(?<=\d)\n(?=\d)", " | ", "\n".join(texts)).replace("\n", " ")
        yield number, text
        start += span


def _unquoted(text: str) -> str:
    """Put 0 for each quoted cell, so that what it holds is not taken for a separator."""
    return _QUOTED.sub("0", text) if '"' in text else text


def _is_comment(text: str) -> bool:
    """Tell whether a line opens like a comment, and not with the column ``#`` or with ``#N/A``."""
    first = re.split("[,;\t]", text, maxsplit=1)[0].strip('"')
    return text.startswith(("#", "%")) and not _FAULT.fullmatch(first) and (first != "#" or first == text)


def _parts(cell: str) -> list[str]:
    """Split a cell that holds several numbers."""
    if " " in cell and not decimal_marks(cell) and all(map(decimal_marks, cell.split())):
        return cell.split()
    return [cell]
