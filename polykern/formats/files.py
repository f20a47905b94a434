"""Reading and writing programs, in the format that a file's name or the caller gives."""

from __future__ import annotations

import contextlib
import os
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from polykern.core.errors import FormatError, InputError, InputTypeError, LimitError
from polykern.core.model import Model
from polykern.core.numbers import shorten
from polykern.core.runtime import in_bulk
from polykern.core.saving import PathLike, write_files
from polykern.formats.doubts import Doubts, assuming
from polykern.formats.fitting import Format, Notes, fit, objective_fits, read_notes, restore
from polykern.formats.instances.files import AS_PROGRAMS, read_as_program
from polykern.formats.lp import LP, PIP
from polykern.formats.mps import FIXED_MPS, MPS
from polykern.formats.naming import named_rows
from polykern.formats.nl import read_nl
from polykern.formats.objectives import rescale
from polykern.formats.opb import OPB, WBO
from polykern.formats.qplib import QPLIB
from polykern.formats.text import decode, encode, extension, label, located, read_bytes
from polykern.formats.wcnf import OLD_WCNF, WCNF
from polykern.formats.writing import has_side
from polykern.programs.program import Program, model_of
from polykern.programs.snapping import from_file

_FORMATS = {
    "opb": OPB,
    "lp": LP,
    "pip": PIP,
    "mps": MPS,
    "fixed-mps": FIXED_MPS,
    "qplib": QPLIB,
    "wcnf": WCNF,
    "old-wcnf": OLD_WCNF,
    "wbo": WBO,
}
#: The readers of the formats that are not written. Each takes a file's bytes, its path and the warnings.
_READ_ONLY: dict[str, Callable[[bytes, PathLike, Doubts], Model]] = {
    "nl": read_nl,
    **{name: partial(read_as_program, name) for name in AS_PROGRAMS},
}
_ALIASES = {"pb": "opb", "pbo": "opb", "qps": "mps", "free-mps": "mps", "mc": "rudy", "mwvc": "vertex-cover"}
#: The names that ``format=`` takes for writing, and those that it takes for reading.
FORMATS = tuple(_FORMATS)
READABLE = (*_FORMATS, *_READ_ONLY)


def format_of(path: PathLike, format: str | None = None) -> str:
    """Return the name of the format: ``format`` if it is given, or else what the extension says.

    >>> format_of("runs/Model.OPB.gz"), format_of("-", "LP")
    ('opb', 'lp')
    """
    if not isinstance(format, str | None):
        raise InputTypeError(f"format: expected a name such as 'lp', not {type(format).__name__}")
    name = extension(path)
    if format is not None:
        name = format.lower().removeprefix(".")
    name = _ALIASES.get(name, name)
    if name in READABLE:
        return name
    choices = ", ".join(READABLE)
    if format is not None:
        raise InputError(f"there is no format {shorten(format)!r}; the formats are {choices}")
    remedy = f"give --format or format=, one of {choices}"
    if os.fspath(path) == "-":
        raise FormatError(f"standard input and output have no extension to tell the format; {remedy}")
    raise FormatError(f"the extension does not tell the format; {remedy}", label(path))


def writable_format(path: PathLike, format: str | None = None) -> Format:
    """Return the format that a file would be written in, or refuse one that is only read."""
    name = format_of(path, format)
    if name not in _FORMATS:
        raise FormatError(f"the format {name} is only read; write one of {', '.join(FORMATS)}")
    return _FORMATS[name]


@contextlib.contextmanager
def _working_on(path: PathLike) -> Iterator[None]:
    """Name the file in each error, and turn a lack of memory into one."""
    try:
        with in_bulk(), located(path):
            yield
    except MemoryError as error:
        traceback.clear_frames(error.__traceback__)
        raise LimitError(f"{label(path)}: there is not enough memory for this file") from None


def needs_integer_objective(program: Program, format: str) -> bool:
    """Tell whether the objective has fractions that the format's numbers cannot hold.

    For such a program :func:`write` adds a variable and an equation, or in a format of integers refuses.
    """
    return not objective_fits(model_of(program, None), writable_format("-", format))


def _restored(source: Format, text: str, doubts: Doubts) -> tuple[Model, Notes]:
    """Return the model in the text of a format that we write too, and the notes that went into it."""
    if not text or text.isspace():
        raise FormatError("the file is empty", line=1)
    model = source.read(text, doubts)
    model.rows = named_rows(list(filter(has_side, model.rows)))
    rescale(model, text, source.comment, source.boolean, doubts)
    notes = read_notes(text, source.comment)
    return restore(model, notes, source.boolean), notes


def parse(data: bytes, path: PathLike, format: str | None = None, snap: bool | None = None) -> Program:
    """Return the program in ``data``, the bytes of the file ``path``."""
    name, doubts = format_of(path, format), Doubts()
    with _working_on(path):
        if name in _FORMATS:
            model, notes = _restored(_FORMATS[name], decode(data, path), doubts)
        else:
            model, notes = _READ_ONLY[name](data, path, doubts), {}
        is_exact = snap is False or ("numbers", "exact") in notes
        program = Program._from_model(model, rounded=None if is_exact else from_file(model))
        program._remark = notes.get(("objective", "remark"), "")
    for warning in doubts.warnings(label(path)):
        warnings.warn(warning, stacklevel=3)
    return program.snap() if snap else program


def serialize(program: Program, path: PathLike, format: str | None = None) -> bytes:
    """Return the bytes that :func:`write` would put in the file ``path``."""
    model, target = model_of(program, None), writable_format(path, format)
    name = "<stdout>" if os.fspath(path) == "-" else path
    with _working_on(name):
        fitted, notes = fit(model, target)
        if not from_file(model).keys() <= program._reading().rounded.keys():
            notes["numbers", "exact"] = "its long decimals are not rounded"
        if program._remark:
            notes["objective", "remark"] = program._remark
        return encode("\n".join([*target.write(fitted, notes), ""]), path)


def read(
    path: PathLike, format: str | None = None, *, assume: str | Iterable[str] = (), snap: bool | None = None
) -> Program:
    """Read a program from a file.

    Parameters
    ----------
    path
        The file, plain or compressed by gzip, bzip2 or xz; ``-`` is standard input.
    format
        ``"opb"``, ``"wbo"``, ``"lp"``, ``"pip"``, ``"mps"``, ``"fixed-mps"``, ``"qplib"``, ``"wcnf"``,
        ``"nl"`` or ``"sparse"``; or a problem or its layout, such as ``"max-cut"`` or ``"hgr"``, for the
        program that optimises an instance. By default the extension tells.
    assume
        One reading, or several, of points on which solvers disagree, such as ``"finite"`` for a bound
        of ``1e+30``. Without it the usual reading is taken, and a :class:`FormatWarning` names the other.
    snap
        By default a long decimal means what it was before rounding, where the snapping rule can tell, unless
        polykern wrote it as exact. ``False`` takes every number as written.

    Raises
    ------
    FormatError
        With the file, the line and the cause, if the file is faulty or uses an unsupported feature.
    LimitError
        If the file is past one of the adjustable limits.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "model.opb")
    ...     _ = path.write_text("+3 x1 +2 ~x2 >= 4 ;")
    ...     read(path).constraints()
    [3*x1 - 2*x2 >= 2]
    """
    name = format_of(path, format)
    with assuming(assume):
        return parse(read_bytes(path), path, name, snap)


def write(program: Program, path: PathLike, format: str | None = None) -> None:
    """Write a program exactly, and the file whole or not at all.

    What the format forces, such as other names or a range in two rows, is noted in comments,
    and :func:`read` undoes it.

    Parameters
    ----------
    program
        The program.
    path
        The file; a last extension .gz, .bz2 or .xz compresses it, and ``-`` is standard output.
    format
        As for :func:`read`, up to ``"wcnf"``; or ``"old-wcnf"`` for WCNF with a ``p`` line.

    Raises
    ------
    FormatError
        If the format cannot express the program, or the file cannot be written.

    Examples
    --------
    >>> from polykern import QQ, Program
    >>> R = QQ["x,y"]
    >>> p = Program(R, bounds=(0, 1))
    >>> p.add_constraint(R("3*x + 2*x*y") >= 4)
    >>> write(p, "-", format="opb")
    * #variable= 2 #constraint= 1 #equal= 0 intsize= 4 #product= 1 sizeproduct= 2
    * polykern variable x1 = "x"
    * polykern variable x2 = "y"
    +2 x1 x2 +3 x1 >= 4 ;
    """
    write_files([(path, serialize(program, path, format))])
