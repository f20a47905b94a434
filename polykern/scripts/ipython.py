"""``%load_ext polykern``: Sage's syntax and names in IPython and Jupyter."""

from __future__ import annotations

import contextlib
from typing import Any

from polykern.scripts.compiling import Preparsed, lines_of
from polykern.scripts.preparser import RUNTIME, preparse
from polykern.scripts.running import predefined
from polykern.scripts.session import overriding, sages_numbers

#: What undoes the extension, by shell.
_loaded: dict[Any, contextlib.ExitStack] = {}


class _Cells:
    """Preparses each cell, and has the shell show it as it was typed."""

    def __init__(self, shell: Any) -> None:
        self._shell, self._latest = shell, Preparsed("")
        self._cache, self._parse = shell.compile.cache, shell.compile.ast_parse
        self._check_complete = shell.input_transformer_manager.check_complete

    def define_names(self) -> None:
        """Define the names that are free, out of the sight of ``%who``."""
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
    stack.enter_context(sages_numbers())


def unload_ipython_extension(shell: Any) -> None:
    """Go back to plain Python. The names stay."""
    if shell in _loaded:
        _loaded.pop(shell).close()
