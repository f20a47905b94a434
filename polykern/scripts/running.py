"""Running a Sage script as a program."""

from __future__ import annotations

import functools
import importlib
import io
import os
import re
import sys
import tokenize
import traceback
import types
from collections.abc import Sequence
from typing import Any

from polykern.core.errors import FormatError, LimitError, PolykernError
from polykern.core.numbers import shorten
from polykern.formats.text import characters, label, located, read_bytes
from polykern.scripts.adapters import symbols
from polykern.scripts.compiling import compiled
from polykern.scripts.session import sages_numbers

#: The files through which a call of the package passes.
_INSIDE = (os.path.dirname(os.path.dirname(__file__)) + os.sep, functools.__file__)


def predefined() -> dict[str, Any]:
    """Return the names that a script starts with."""
    names: dict[str, Any] = {"x": symbols("x")["x"]}
    for module in map(importlib.import_module, ("polykern", "polykern.scripts.prelude")):
        names |= {name: getattr(module, name) for name in module.__all__}
    return names


def _text(data: bytes) -> str:
    """Decode as a coding line says, or else as any text file; no character of a string may change."""
    try:
        declared = tokenize.detect_encoding(io.BytesIO(data).readline)[0]
        text = characters(data) if declared.startswith("utf-8") else data.decode(declared)
    except (SyntaxError, UnicodeDecodeError, LookupError):
        text = characters(data)
    if "\0" in text:
        raise FormatError("this is not a text file: it holds a zero byte")
    return re.sub(r"\r*\n|\r", "\n", text.removesuffix("\x1a"))


def read_script(path: str, is_sage: bool = True) -> types.CodeType:
    """Compile a file; one that is no valid Sage raises a ``FormatError`` with the line."""
    with located(path):
        source = _text(read_bytes(path))
        try:
            name = label(path)
            return compiled(source, name) if is_sage else compile(source, name, "exec", dont_inherit=True)
        except SyntaxError as error:
            shown = shorten((error.text or "").strip(), 120)
            raise FormatError(f"{error.msg}: {shown}" if shown else error.msg, line=error.lineno) from None
        except (RecursionError, MemoryError):
            raise LimitError(
                "an expression is too long for Python: split it, or give it as R('...')"
            ) from None


def run_script(path: str, arguments: Sequence[str] = ()) -> bool:
    """Run a file as ``__main__``. If it raises, print the traceback and return ``False``."""
    code, module = read_script(path), types.ModuleType("__main__")
    vars(module).update(predefined(), __file__=path)
    saved = sys.argv, sys.path[:], sys.modules["__main__"]
    sys.argv, sys.modules["__main__"] = [path, *arguments], module
    sys.path.insert(0, os.path.dirname(os.path.abspath(path)))
    try:
        with sages_numbers():
            exec(code, vars(module))
    except BrokenPipeError:
        raise
    except Exception as error:
        sys.stdout.flush()
        print(_report(error), end="", file=sys.stderr)
        return False
    finally:
        sys.argv, sys.path[:], sys.modules["__main__"] = saved
    return True


def _report(error: Exception) -> str:
    """Write a traceback from the script on. That of a deliberate error shows only the user's lines."""
    if isinstance(error, NameError) and error.name:
        error.add_note(f"If {error.name} is a name of Sage's, polykern does not have it.")
    report = traceback.TracebackException.from_exception(error)
    frames = report.stack[1:]
    if isinstance(error, PolykernError):
        frames = [frame for frame in frames if not frame.filename.startswith(_INSIDE)]
    report.stack = traceback.StackSummary.from_list(frames)
    return "".join(report.format())
