"""Running Sage's syntax: a file as a program, or the cells of IPython and Jupyter.

Errors point into the user's own text, by line and by column.
"""

from __future__ import annotations

import ast
import contextlib
import functools
import importlib
import linecache
import os
import re
import sys
import traceback
import types
from collections.abc import Sequence
from typing import Any

from polykern.core.errors import FormatError, LimitError, PolykernError
from polykern.core.numbers import shorten
from polykern.formats.text import characters, label, located, read_bytes
from polykern.rings.base.missing import missing_method
from polykern.scripts.preparser import RUNTIME, Preparsed, lines_of, preparse
from polykern.scripts.runtime import overriding, sage_arithmetic
from polykern.scripts.symbolic.expression import Expression

#: A sum is a tree as deep as it has terms, and Python 3.11 compiles it by recursion.
_DEPTH = 10_000
#: The files through which a call of the package passes.
_INSIDE = (os.path.dirname(os.path.dirname(__file__)) + os.sep, functools.__file__)
#: What undoes the extension, by shell.
_loaded: dict[Any, contextlib.ExitStack] = {}


def compiled(source: str, name: str) -> types.CodeType:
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


def predefined() -> dict[str, Any]:
    """Return the names that a script starts with."""
    names: dict[str, Any] = {"x": Expression("x")}
    for module in map(importlib.import_module, ("polykern", "polykern.scripts.prelude")):
        names |= {name: getattr(module, name) for name in module.__all__}
    return names


def read_script(path: str, is_sage: bool = True) -> types.CodeType:
    """Compile a file; one that is no valid Sage raises a ``FormatError`` with the line."""
    with located(path):
        # Not read_text, which would change the spaces and dashes in strings.
        source = re.sub(r"\r*\n|\r", "\n", characters(read_bytes(path)).removesuffix("\x1a"))
        if "\0" in source:
            raise FormatError("this is not a text file: it holds a zero byte")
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
        with sage_arithmetic():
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


def _explain(error: BaseException | None) -> None:
    """Where a script fails for a name or a method, say that this may be one of Sage's that we lack."""
    if isinstance(error, NameError) and error.name:
        error.add_note(f"If {error.name} is a name of Sage's, polykern does not have it.")
    elif isinstance(error, AttributeError) and error.name and _is_ours(error.obj):
        error.args = (missing_method(error.obj, error.name),)


def _is_ours(value: Any) -> bool:
    """Tell whether a value stands for an object of Sage's, as a float does for a real number."""
    return isinstance(value, float) or type(value).__module__.startswith("polykern.")


def _report(error: Exception) -> str:
    """Write a traceback from the script on. That of a deliberate error shows only the user's lines."""
    _explain(error)
    report = traceback.TracebackException.from_exception(error)
    frames = report.stack[1:]
    if isinstance(error, PolykernError):
        frames = [frame for frame in frames if not frame.filename.startswith(_INSIDE)]
    report.stack = traceback.StackSummary.from_list(frames)
    return "".join(report.format())


# IPython


class _Cells:
    """Preparses each cell, and has the shell show it as it was typed."""

    def __init__(self, shell: Any) -> None:
        self._shell, self._latest = shell, Preparsed("")
        self._cache, self._parse = shell.compile.cache, shell.compile.ast_parse
        self._show_traceback = shell.showtraceback
        self._check_complete = shell.input_transformer_manager.check_complete

    def define_names(self) -> None:
        """Define the predefined names that the user has not taken; ``%who`` does not list them."""
        free = {name: value for name, value in predefined().items() if name not in self._shell.user_ns}
        self._shell.push(free, interactive=False)

    def transform(self, lines: list[str]) -> list[str]:
        if RUNTIME not in self._shell.user_ns:  # as after %reset
            self.define_names()
        self._latest = Preparsed("".join(lines))
        return lines_of(self._latest.python)

    def cache(self, source: str, *arguments: Any, **options: Any) -> Any:
        """Keep the user's own text for tracebacks."""
        shown = "".join(self._latest.lines) if source == self._latest.python else source
        return self._cache(shown, *arguments, **options)

    def parse(self, source: str, *arguments: Any, **options: Any) -> Any:
        """Parse a cell, with its places in that text."""
        if source != self._latest.python:
            return self._parse(source, *arguments, **options)
        return self._latest.tree(lambda python: self._parse(python, *arguments, **options))

    def show_traceback(self, *arguments: Any, **options: Any) -> Any:
        """Show the error that is being handled."""
        _explain(sys.exception())
        return self._show_traceback(*arguments, **options)

    def check_complete(self, cell: str) -> Any:
        """Tell a terminal whether to wait for more lines."""
        return self._check_complete(preparse(cell))


def load_ipython_extension(shell: Any) -> None:
    """Take Sage's syntax from the next cell on, and define the names of a script that are still free."""
    unload_ipython_extension(shell)
    cells, stack = _Cells(shell), _loaded.setdefault(shell, contextlib.ExitStack())
    cells.define_names()
    shell.input_transformers_post.append(cells.transform)
    stack.callback(shell.input_transformers_post.remove, cells.transform)
    stack.enter_context(overriding(shell.compile, "cache", cells.cache))
    stack.enter_context(overriding(shell.compile, "ast_parse", cells.parse))
    stack.enter_context(overriding(shell.input_transformer_manager, "check_complete", cells.check_complete))
    stack.enter_context(overriding(shell, "showtraceback", cells.show_traceback))
    stack.enter_context(sage_arithmetic())


def unload_ipython_extension(shell: Any) -> None:
    """Go back to plain Python. The names stay."""
    if shell in _loaded:
        _loaded.pop(shell).close()
