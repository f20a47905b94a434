"""Reading and writing an instance file, in the layout that its content shows or the caller gives."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from polykern.core.errors import FormatError, InputError, InputTypeError
from polykern.core.model import Model
from polykern.core.numbers import shorten, to_integer, to_number
from polykern.core.saving import PathLike, write_files
from polykern.formats.doubts import Doubts
from polykern.formats.instances import graphs, packing, tables
from polykern.formats.instances.sheets import Sheet
from polykern.formats.instances.source import Source, fail
from polykern.formats.text import decode, encode, extension, located, read_text
from polykern.problems import BinPacking, HittingSet, Knapsack, MaxCut, SetPacking, SubsetSum, VertexCover
from polykern.programs.program import Program, model_of

#: The layouts that each problem is read from.
LAYOUTS = {
    "knapsack": ("pisinger", "pisinger-csv", "jooken", "mknap", "table"),
    "subset-sum": ("numbers", "table", "cnf"),
    "hitting-set": ("hgr",),
    "set-packing": ("hgr",),
    "max-cut": ("rudy", "dimacs"),
    "vertex-cover": ("dimacs", "rudy"),
    "bin-packing": ("bpplib", "csp", "bpa", "numbers", "table"),
}
#: The reader of each layout, which takes a :class:`Sheet` unless it is in ``_OF_TEXT``, and its writer.
_HANDLERS: dict[str, tuple[Callable[[Any], Any], Any]] = {
    "pisinger": (packing.read_pisinger, packing.write_pisinger),
    "pisinger-csv": (packing.read_pisinger_csv, None),
    "jooken": (packing.read_jooken, packing.write_jooken),
    "mknap": (packing.read_mknap, packing.write_mknap),
    "bpplib": (packing.read_bpplib, packing.write_bpplib),
    "csp": (packing.read_bpplib, packing.write_demands),
    "bpa": (packing.read_bpa, None),
    "numbers": (tables.read_numbers, partial(tables.write_table, separator=" ")),
    "table": (tables.read_table, tables.write_table),
    "cnf": (graphs.read_cnf, None),
    "hgr": (graphs.read_hgr, graphs.write_hgr),
    "dimacs": (graphs.read_dimacs, graphs.write_dimacs),
    "rudy": (graphs.read_rudy, graphs.write_rudy),
    "sparse": (graphs.read_sparse, None),
}
_OF_TEXT = ("pisinger-csv", "cnf", "hgr", "dimacs", "rudy", "sparse")
#: The layouts that hold all of an instance of each class, the default first.
_WRITTEN: dict[Any, tuple[str, ...]] = {
    Knapsack: ("pisinger", "jooken", "table"),
    Program: ("mknap",),
    SubsetSum: ("numbers", "table"),
    HittingSet | SetPacking: ("hgr",),
    MaxCut: ("rudy", "dimacs"),
    VertexCover: ("dimacs",),
    BinPacking: ("bpplib", "csp", "numbers", "table"),
}
_BY_EXTENSION = {"csv": "table", "dimacs": "dimacs", "col": "dimacs", "clq": "dimacs", "rudy": "rudy"}
#: The problem and the layout of each name that ``read`` takes as a format: a problem, or a layout of one.
AS_PROGRAMS: dict[str, tuple[str, str | None]] = {
    **{problem: (problem, None) for problem in LAYOUTS},
    **{layout: ("knapsack", layout) for layout in ("pisinger", "pisinger-csv", "jooken", "mknap")},
    **{layout: ("bin-packing", layout) for layout in ("bpplib", "csp", "bpa")},
    "rudy": ("max-cut", "rudy"),
    "hgr": ("hitting-set", "hgr"),
    "sparse": ("a binary quadratic program", "sparse"),
}
_P_LINE = re.compile(r"^[ \t]*p[ \t]+([a-z]+)[ \t]+\d", re.MULTILINE | re.IGNORECASE)


def _layout_of_text(source: Source) -> str | None:
    """Return the layout of a file, unless it is a sheet of numbers."""
    word = match[1].lower() if (match := _P_LINE.search(source.text)) else None
    if source.problem in ("hitting-set", "set-packing"):
        return "hgr"
    if source.problem in ("max-cut", "vertex-cover"):
        return "dimacs" if word else "rudy"
    if source.problem == "subset-sum" and "cnf" in (source.extension, word):
        return "cnf"
    return "pisinger-csv" if source.problem == "knapsack" and packing.is_pisinger_csv(source) else None


def _read(source: Source) -> tuple[Any, str]:
    """Return a file's instance and its layout."""
    layout = source.option("layout") or _layout_of_text(source)
    if layout in _OF_TEXT:
        return _HANDLERS[layout][0](source), layout
    sheet = Sheet(source)
    tables.turn_labelled_rows(sheet)
    if not sheet.rows and (layout not in (None, "numbers", "table") or not source.has("count")):
        fail("the file holds no numbers")
    if not layout and source.problem == "knapsack":
        layout = packing.knapsack_layout(sheet) if sheet.rows else "table"
    if not layout and source.problem == "bin-packing" and sheet.rows:
        layout = packing.bin_packing_layout(sheet)
    layout = layout or ("table" if tables.is_table(sheet) else "numbers")
    return _HANDLERS[layout][0](sheet), layout


class InstanceFile(NamedTuple):
    """An instance, the layout that it was read in, and what a user should know about the reading."""

    instance: Any
    layout: str
    notes: list[str]


def _one_of(value: Any, choices: Sequence[str], what: str) -> None:
    if value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {shorten(repr(value))}")


def _checked(problem: str, options: dict[str, Any]) -> dict[str, Any]:
    _one_of(problem, list(LAYOUTS), "problem")
    choices = {"layout": LAYOUTS[problem], "decimal": ("point", "comma"), "mirrored": ("once", "twice")}
    checked: dict[str, Any] = {}
    for name, value in options.items():
        if value is None or (value is False and name in ("at_most", "complement")):
            continue
        if name in choices:
            _one_of(value, choices[name], f"{name} for {problem}" if name == "layout" else name)
        elif name in ("k", "instance"):
            value = to_integer(value, name, int(name == "instance"))
        elif name in ("target", "capacity"):
            value = to_number(value, name)
        elif name == "columns":
            value = value.split(",") if isinstance(value, str) else value
            if not isinstance(value, Sequence) or not all(isinstance(column, str) for column in value):
                raise InputTypeError('columns: expected names, as in "profit,weight"')
        checked[name] = value
    return checked


def read_with_notes(problem: str, path: PathLike, **options: Any) -> InstanceFile:
    """Do what :func:`read_instance` does, and say how."""
    checked = _checked(problem, options)
    source = Source(problem, read_text(path), extension(path), checked)
    with located(path):
        instance, layout = _read(source)
        source.finish(layout)
    return InstanceFile(instance, layout, source.notes)


def read_as_program(name: str, data: bytes, path: PathLike, doubts: Doubts) -> Model:
    """Return the model of the instance in a file's bytes, as an optimisation problem where there is one."""
    problem, layout = AS_PROGRAMS[name]
    source = Source(problem, decode(data, path), extension(path), {"layout": layout})
    source.optimizes = problem not in ("subset-sum", "bin-packing")
    try:
        instance, layout = _read(source)
        source.finish(layout)
    except FormatError as error:
        hint = (
            f"; polykern kernel {problem} takes that flag" if re.search(" (--[a-z]|-k)", error.cause) else ""
        )
        raise FormatError(error.cause + hint, line=error.line) from None
    for note in source.notes:
        doubts.warn(note, note, None)
    return model_of(instance if isinstance(instance, Program) else instance.program(), None)


def read_instance(
    problem: str,
    path: PathLike,
    *,
    k: int | None = None,
    target: Any = None,
    capacity: Any = None,
    layout: str | None = None,
    instance: int | None = None,
    columns: str | Sequence[str] | None = None,
    decimal: str | None = None,
    mirrored: str | None = None,
    at_most: bool = False,
    complement: bool = False,
) -> Any:
    """Read an instance of a problem; docs/instances.md describes the layouts.

    Each keyword is the flag of ``polykern kernel`` with the same name, and errors name it as that flag.

    Parameters
    ----------
    problem : str
        ``"knapsack"``, ``"subset-sum"``, ``"hitting-set"``, ``"set-packing"``, ``"max-cut"``,
        ``"vertex-cover"`` or ``"bin-packing"``.
    path : str or path
        It may be compressed; ``-`` is standard input.
    k, target, capacity : number, optional
        These replace what the file states. ``target`` is also the budget; ``capacity`` is for tables.
        Without any k or target, a graph, a set system or a knapsack is an optimisation problem.
    layout : str, optional
        By default it is told from the content.
    instance : int, optional
        Which one of a file of several, counted from 1.
    columns : str or list of str, optional
        What each column holds: ``profit``, ``weight``, ``number``, ``multiplicity`` or ``skip``.
    decimal : {"point", "comma"}, optional
    mirrored : {"once", "twice"}, optional
        How to count the edges of a DIMACS graph that lists each in both directions.
    at_most : bool
        For set packing: at most k sets, and not exactly k.
    complement : bool
        For vertex cover: take the complement of the graph.

    Returns
    -------
    An instance of the class in ``polykern.problems``; for a multi-knapsack file, a ``Program``.

    Raises
    ------
    FormatError
        If the file is faulty, cut off or ambiguous, or if a keyword does not apply to it.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "items.csv")
    ...     _ = path.write_text("item;weight;value\\ntent;2,5;40\\nstove;1;15\\n")
    ...     read_instance("knapsack", path, capacity=3).weights
    [Fraction(5, 2), 1]
    """
    numbers = {"k": k, "target": target, "capacity": capacity, "instance": instance}
    form = {"layout": layout, "columns": columns, "decimal": decimal, "mirrored": mirrored}
    return read_with_notes(problem, path, **numbers, **form, at_most=at_most, complement=complement).instance


def instance_bytes(
    instance: Any, path: PathLike, layout: str | None = None, like: str | None = None
) -> bytes:
    """Return the file to store at ``path``: in ``layout``, or by the extension, or in the layout ``like``."""
    name = type(instance).__name__
    layouts = next((found for problem, found in _WRITTEN.items() if isinstance(instance, problem)), None)
    if layouts is None:
        raise InputTypeError(f"instance: no layout holds a {name}")
    wishes = (_BY_EXTENSION.get(extension(path)), like, *layouts)
    layout = layout or next(wish for wish in wishes if wish in layouts)
    if layout not in layouts:
        raise FormatError(f"a {name} is written as {' or '.join(layouts)}, not as {layout}")
    with located(path):
        return encode("".join(line + "\n" for line in _HANDLERS[layout][1](instance)), path)


def write_instance(instance: Any, path: PathLike, *, layout: str | None = None) -> None:
    """Write all of an instance, whole or not at all, so that :func:`read_instance` needs no keyword for it.

    Parameters
    ----------
    instance
        An instance of a problem that :func:`read_instance` reads. Its elements and vertices are
        integers, strings, or tuples of those.
    path : str or path
        Ending in .gz, .bz2 or .xz, it is compressed; ``-`` is standard output.
    layout : str, optional
        By default a table for .csv, and otherwise the problem's usual layout.

    Examples
    --------
    >>> from polykern.problems import Knapsack
    >>> write_instance(Knapsack([3, 4], [5, "1/2"], 6, target=5), "-")
    2 6
    5 3
    1/2 4
    target 5
    """
    write_files([(path, instance_bytes(instance, path, layout))])
