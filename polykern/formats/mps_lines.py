"""The sections of MPS, and the ways of splitting its lines into fields."""

from __future__ import annotations

import re

from polykern.core.errors import FormatError

SETTINGS = ("OBJSENSE", "OBJSENS", "OBJNAME")
WITH_ARGUMENT = (*SETTINGS, "QSECTION", "QCMATRIX")
MATRICES = ("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
SETS = ("SOS", "SETS")
REFUSED = {
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear functions",
    "PWLNAM": "piecewise-linear functions",
    "CSECTION": "cones",
    "USERCUTS": "user cuts",
    "SCENARIOS": "scenarios",
}
_PLAIN = ("NAME", "ROWS", "LAZYCONS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "INDICATORS", "ENDATA")
SECTIONS = frozenset([*_PLAIN, *WITH_ARGUMENT, *MATRICES, *SETS, *REFUSED])
_FIELDS = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")
_COMMENT = re.compile(r"(?:.{14}|.{39})(?=\$)")
_TYPED = re.compile(r" ?([A-Za-z][A-Za-z12]?) +(.*)")
_PADDING = re.compile(r"\s{2,}|\t")


def free_words(line: str) -> list[str]:
    """Split at every space."""
    return line.split(maxsplit=7)


def fixed_words(line: str) -> list[str]:
    """Split by the columns of fixed MPS."""
    comment = _COMMENT.match(line)
    match = _FIELDS.fullmatch((comment[0] if comment else line).ljust(61))
    if not match:
        raise FormatError("the fields are not in the columns of fixed MPS: 2, 5, 15, 25, 40 and 50")
    return [field.strip() for field in match.groups() if not field.isspace()]


def padded_words(line: str) -> list[str]:
    """Split after a leading type, and at two spaces or more: so solvers write long names that hold spaces."""
    if typed := _TYPED.fullmatch(line):
        return [typed[1], *filter(None, _PADDING.split(typed[2].strip(), maxsplit=6))]
    return _PADDING.split(line.strip(), maxsplit=7)
