"""Lines of numbers as people and spreadsheets save them: titles, a header, separators and decimal marks."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Sequence

from polykern.core.numbers import Number, shorten
from polykern.formats.instances import _cells
from polykern.formats.instances._headings import head_length
from polykern.formats.instances._source import Line, Source

_Text = tuple[int, str]
_PADDING = ' \t,;"'
_SETTING = re.compile(r'(capacity|target|k|count)(?: ?\(\w{1,20}\))?([ \t,;:="]+)([-+.]?\d.*)', re.IGNORECASE)
_WORD = re.compile(r"(?<![\d.])[^\W\d_]")
_QUOTED = re.compile(r'"[^"]*"')
#: The start of a line that ends inside a quoted cell, and a later line's part up to that cell's end.
_OPENS_CELL = re.compile(r'(?:^|[,;\t]) *+"(?:[^"]|"")*+$')
_CLOSES_CELL = re.compile(r'(?:[^"]|"")*+" *+(?=[,;\t]|$)')
_TOTAL = re.compile(r"(?:grand |sub)?totals?|sum|summe|gesamt|somme", re.IGNORECASE)
_CURRENCY = re.compile(r"[$€£¥] ?(?=-?\d)|(?<=\d) ?[$€£¥]")


def is_wrapped(widths: Sequence[int]) -> bool:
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
        lines, settings = self._sorted_lines()
        #: Whether the file is a list of numbers, with no line that gives a count and a capacity.
        self.is_list = source.problem == "subset-sum" or (
            source.problem == "bin-packing"
            and (source.has("capacity") or any(line.cells[0] == "capacity" for line in settings))
        )
        self.rows = self._split(lines)
        self._take_head()
        self._mark = self._decimal_mark(
            [*self.rows, *settings], any(";" in _unquoted(text) for _, text in lines)
        )
        for number, (name, value) in settings:
            if self.rows and self.rows[0].number < number < self.rows[-1].number:
                source.fail(f"a '{name}' line belongs above or below the items, not among them", number)
            source.state(name, self.number(value, number), number)

    def roles(self, line: Line | None) -> list[str | None]:
        """Return what each cell of a header names."""
        return [_cells.role(cell, self.source.problem) for cell in line.cells] if line else []

    def number(self, cell: str, line: int) -> Number:
        """Read a cell."""
        if not cell.isdigit():
            marks = _cells.marks(cell)
            if self._mark in marks:
                cell = _cells.plain(cell, self._mark)
            elif marks:
                mark = "point" if self._mark == "." else "comma"
                self.source.fail(f"{shorten(cell)!r} is not a number in a file with a decimal {mark}", line)
            elif not cell or self._mark == ",":
                self.source.fail(
                    f"{shorten(cell)!r} is not a number" if cell else "a number is missing", line
                )
        return self.source.number(cell, line)

    def numbers(self, line: Line, *names: str) -> list[Number]:
        """Read a line; with ``names``, one that has a cell for each."""
        if names:
            self.source.require_width([line], *names)
        return [self.number(cell, line.number) for cell in line.cells]

    def _sorted_lines(self) -> tuple[list[_Text], list[Line]]:
        lines, settings = [], []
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
            elif bare and not _is_comment(bare):
                lines.append((number, text))
        return lines, settings

    def _split(self, lines: list[_Text]) -> list[Line]:
        # Titles say nothing about the data: judge by the lines below them, or by the later half.
        start = next((i for i, (_, text) in enumerate(lines) if not _WORD.search(text)), len(lines) // 2)
        body, heading = lines[start:], lines[start - 1][1] if start else ""
        unquoted = (_unquoted(text) for _, text in body)
        if any(";" in text or "\t" in text.strip() for text in unquoted) and not self._commas_separate:
            separator = ";"
        else:
            separator = self._separator(body, heading)
        rows = [Line(number, self._cells(text, number, separator)) for number, text in lines]
        rows = [row for row in rows if row.cells]
        margin = min((next(i for i, cell in enumerate(row.cells) if cell) for row in rows), default=0)
        return [Line(row.number, row.cells[margin:]) for row in rows] if margin else rows

    def _separator(self, body: list[_Text], heading: str) -> str:
        """Return what parts the cells of a file without semicolons; ``""`` if each line is one cell."""
        source = self.source
        texts = [_unquoted(text) for _, text in body]
        tokens = (token for text in texts for token in text.split() if "," in token)
        if self._commas_separate or not all(map(_cells.marks, tokens)):
            return ","
        if any('"' in text and "," in bare for (_, text), bare in zip(body, texts)):
            return ","
        if sum(bool(_cells.role(cell, source.problem)) for cell in heading.split(",")) > 1:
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
        if (heading and "," not in heading) or not is_wrapped(widths):
            return " "
        if source.option("decimal") != "point":
            source.fail(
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
        names = _cells.without_units(heading).split()
        if sum(bool(_cells.role(name, source.problem)) for name in names) > 1:
            return False
        if not all(_cells.marks(text) for _, text in body):
            return False
        groups = [text.split() for _, text in body]
        plainly = not is_wrapped([len(row) for row in groups])
        if plainly and len(names) == 1:
            return True
        if plainly or any(len(row[0]) < 3 or any(group[0] == "0" for group in row) for row in groups):
            number, text = next(line for line in body if " " in line[1])
            source.fail(
                f"{shorten(text)!r} is ambiguous: give --columns number if a line is one number, "
                "--layout numbers if spaces part the numbers, or --columns number,multiplicity",
                number,
            )
        return False

    def _cells(self, text: str, number: int, separator: str) -> list[str]:
        bare = _QUOTED.sub("", text) if '"' in text else text
        if separator == ";":
            separator = ";" if ";" in bare else "\t" if "\t" in bare.strip() or text[0] == "\t" else " "
        elif separator == "," and "," not in bare and not _WORD.search(text):
            separator = " "
        if separator == " " and _WORD.search(text):
            text = _cells.without_units(text) if not re.search(r"\d", text) else text
        if not separator:
            return [text.strip('\t" ')]
        if '"' not in text:
            cells = text.split(None if separator == " " else separator)
        else:
            try:
                cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True))
            except csv.Error as error:
                self.source.fail(f"cannot split the line: {error}", number)
            unclosed = text.count('"') % 2 and not _ends_a_label(text)
            if unclosed and any(map(_cells.is_value, cells[-1:])):
                self.source.fail("a quote is not closed; the file may be cut off", number)
        cells = [part for cell in cells for part in _parts(cell.strip())]
        while cells and not cells[-1]:
            cells.pop()
        return cells

    def _take_head(self) -> None:
        """Move the header and the titles above it out of ``rows``."""
        start = head_length(self.rows, self._names_columns)
        head, self.rows = self.rows[:start], self.rows[start:]
        self.header = head[-1] if head else None
        for row in head[:-1] if head and self._names_columns(head[-1]) else head:
            self.source.notes.append(f"line {row.number} is taken as a heading: {row}")
        for row in self.rows:
            if any(_TOTAL.fullmatch(cell.strip(": ")) for cell in row.cells[:3] if not cell.isdigit()):
                self.source.fail(f"{row} looks like a total, not an item; delete the line", row.number)

    def _names_columns(self, row: Line) -> bool:
        return bool(set(self.roles(row)) - {None, "skip"})

    def _decimal_mark(self, rows: list[Line], semicolons: bool) -> str:
        if chosen := self.source.option("decimal"):
            return "." if chosen == "point" else ","
        doubtful = None
        for number, cells in rows:
            for cell in cells:
                if "." in cell or "," in cell:
                    marks = _cells.marks(cell)
                    if len(marks) == 1:
                        return marks[0]
                    if marks and ("," in cell or semicolons):
                        doubtful = doubtful or (cell, number)
        if doubtful:
            self.source.fail(
                f"{shorten(doubtful[0])!r} is ambiguous, as the mark may be decimal or group thousands; "
                "give --decimal comma or --decimal point",
                doubtful[1],
            )
        return "."


def _whole_rows(source: Source) -> Iterator[_Text]:
    """Give the lines of a file, those that a quoted cell spans as one."""
    lines, position = list(source.lines()), 0
    while position < len(lines):
        (number, text), position = lines[position], position + 1
        pieces, open_part = (
            [text],
            text if text.count('"') % 2 and not _is_comment(text.strip(_PADDING)) else "",
        )
        while _OPENS_CELL.search(open_part):
            last = next(
                (i for i in range(position, len(lines)) if '"' in lines[i][1].replace('""', "")), None
            )
            if last is None or not (closing := _CLOSES_CELL.match(lines[last][1])):
                break
            pieces += [line for _, line in lines[position : last + 1]]
            rest, position = lines[last][1][closing.end() :], last + 1
            open_part = rest if rest.count('"') % 2 else ""
        if len(pieces) > 1:
            source.notes.append(
                f"lines {number} to {lines[position - 1][0]} are one row, as a quoted cell spans them"
            )
            # Digits on both sides of a break must not pass for one number, or for two.
            text = re.sub(r"(?<=\d)\n(?=\d)", " | ", "\n".join(pieces)).replace("\n", " ")
        yield number, text


def _unquoted(text: str) -> str:
    """Put 0 for each quoted cell, so that what it holds is not taken for a separator."""
    return _QUOTED.sub("0", text) if '"' in text else text


def _ends_a_label(text: str) -> bool:
    """Tell whether a line's one quote is a mark for inches, as in ``Pipe 5",3,12``."""
    return text.count('"') == 1 and bool(re.search(r'\d" *[,;\t]', text))


def _is_comment(text: str) -> bool:
    """Tell a comment from a header that opens with the column ``#``, and from ``#N/A``."""
    first = re.split("[,;\t]", text, maxsplit=1)[0].strip('"')
    return text.startswith(("#", "%")) and not _cells.is_fault(first) and (first != "#" or first == text)


def _parts(cell: str) -> list[str]:
    """Split a cell that holds several numbers."""
    if " " in cell and not _cells.marks(cell) and all(map(_cells.marks, cell.split())):
        return cell.split()
    return [cell]
