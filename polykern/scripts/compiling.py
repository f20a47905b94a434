"""Compiling a script so that errors point into the user's own text, by line and by column."""

from __future__ import annotations

import ast
import bisect
import io
import itertools
import linecache
import re
import sys
from collections.abc import Callable
from types import CodeType

from polykern.scripts.preparser import Edit, edited, edits_of

#: A sum is a tree as deep as it has terms, and Python 3.11 compiles it by recursion.
_DEPTH = 10_000
_SYMBOLIC_FUNCTION = re.compile(r"\s*\w+\([\w\s,]*\)\s*=(?!=)")


def lines_of(text: str) -> list[str]:
    """Split at the line ends that Python knows, which are fewer than those of ``str.splitlines``."""
    return io.StringIO(text, newline="").readlines()


class Preparsed:
    """A script and its Python, with the way back from a place in the second to one in the first."""

    def __init__(self, source: str) -> None:
        self._edits: list[Edit] = edits_of(source)
        self.python = edited(source, self._edits)
        self.lines, self._python_lines = [*lines_of(source), ""], [*lines_of(self.python), ""]
        self._line_starts = [0, *itertools.accumulate(map(len, self.lines))]
        self._python_line_starts = [0, *itertools.accumulate(map(len, self._python_lines))]
        growths = itertools.accumulate(len(text) - (end - start) for start, end, text in self._edits)
        #: Where the text of each edit ends in the Python.
        self._ends = [edit.end + growth for edit, growth in zip(self._edits, growths)]

    def _column(self, line: int, column: int, is_end: bool) -> int:
        """Map a column in characters. One inside an edit moves to the edge of what that replaced."""
        offset = self._python_line_starts[line - 1] + column
        passed = bisect.bisect_right(self._ends, offset)
        place = offset - self._ends[passed - 1] + self._edits[passed - 1].end if passed else offset
        if passed < len(self._edits) and place > self._edits[passed].start:
            place = self._edits[passed].end if is_end else self._edits[passed].start
        return min(max(place - self._line_starts[line - 1], 0), len(self.lines[line - 1]))

    def _byte_column(self, line: int, column: int, is_end: bool) -> int:
        own, python = self.lines[line - 1], self._python_lines[line - 1]
        if own.isascii():
            return self._column(line, column, is_end)
        characters = len(python.encode()[:column].decode(errors="ignore"))
        return len(own[: self._column(line, characters, is_end)].encode())

    def tree(self, parse: Callable[[str], ast.Module]) -> ast.Module:
        """Parse the Python. The columns of the nodes, or the text of a syntax error, are the script's."""
        try:
            tree = parse(self.python)
        except SyntaxError as error:
            self._restore(error)
            raise
        for node in ast.walk(tree):
            place = vars(node)
            if place.get("end_col_offset") is not None:
                start = self._byte_column(place["lineno"], place["col_offset"], is_end=False)
                end = self._byte_column(place["end_lineno"], place["end_col_offset"], is_end=True)
                is_one_line = place["lineno"] == place["end_lineno"]
                place.update(col_offset=start, end_col_offset=max(start, end) if is_one_line else end)
        return tree

    def _restore(self, error: SyntaxError) -> None:
        """Make an error in the Python speak of the script."""
        if not error.lineno or error.lineno > len(self.lines):
            return
        error.text = self.lines[error.lineno - 1]
        error.offset = self._column(error.lineno, max((error.offset or 1) - 1, 0), is_end=False) + 1
        error.end_lineno, error.end_offset = error.lineno, error.offset + 1
        if "function call" in error.msg and _SYMBOLIC_FUNCTION.match(error.text):
            error.msg = "polykern has no symbolic functions; write f = ... with the generators of a ring"
        elif ".<" in error.text and error.msg == "invalid syntax":
            error.msg = "invalid syntax; generators are declared as in R.<x, y> = QQ[]"


def compiled(source: str, name: str) -> CodeType:
    """Compile a script, and enter its text under ``name`` for tracebacks."""
    script = Preparsed(source)
    linecache.cache[name] = (len(source), None, [line.rstrip("\r\n") + "\n" for line in script.lines], name)
    usual_depth = sys.getrecursionlimit()
    sys.setrecursionlimit(max(usual_depth, _DEPTH))
    try:
        # Given the name of a file, Python would count an error's columns in that file's line.
        tree = script.tree(lambda python: ast.parse(python, "<script>"))
        return compile(tree, name, "exec", dont_inherit=True)
    except SyntaxError as error:
        error.filename = name
        raise
    finally:
        sys.setrecursionlimit(usual_depth)
