"""Reading and writing an instance file."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from polykern.core.errors import FormatError, InputError, InputTypeError
from polykern.core.numbers import shorten, to_integer, to_number
from polykern.core.saving import PathLike, write_files
from polykern.formats import text
from polykern.formats.instances import _layouts
from polykern.formats.instances._source import Source

_BY_EXTENSION = {"csv": "table", "dimacs": "dimacs", "col": "dimacs", "clq": "dimacs", "rudy": "rudy"}


class Reading(NamedTuple):
    """An instance, the layout that it was read in, and what a user should know about the reading."""

    instance: Any
    layout: str
    notes: list[str]


def _one_of(value: Any, choices: Sequence[str], what: str) -> None:
    if value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {shorten(repr(value))}")


def _checked(problem: str, options: dict[str, Any]) -> dict[str, Any]:
    _one_of(problem, list(_layouts.LAYOUTS), "problem")
    choices = {
        "layout": _layouts.LAYOUTS[problem],
        "decimal": ("point", "comma"),
        "mirrored": ("once", "twice"),
    }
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


def read_with_notes(problem: str, path: PathLike, **options: Any) -> Reading:
    """Do what :func:`read_instance` does, and say how."""
    checked = _checked(problem, options)
    source = Source(problem, text.read_text(path), text.extension(path), checked)
    with text.located(path, lambda: source.line):
        instance, layout = _layouts.read(source)
        source.finish(layout)
    return Reading(instance, layout, source.notes)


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
    writers = next((found for kind, found in _layouts.WRITERS.items() if isinstance(instance, kind)), None)
    if writers is None:
        raise InputTypeError(f"instance: no layout holds a {type(instance).__name__}")
    wishes = (_BY_EXTENSION.get(text.extension(path)), like, *writers)
    layout = layout or next(wish for wish in wishes if wish in writers)
    if layout not in writers:
        raise FormatError(
            f"a {type(instance).__name__} is written as {' or '.join(writers)}, not as {layout}"
        )
    with text.located(path):
        return text.encode("".join(line + "\n" for line in writers[layout](instance)), path)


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
