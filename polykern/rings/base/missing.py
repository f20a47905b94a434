"""The message for a method that Sage may have and polykern lacks."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any


def missing_method(owner: Any, name: str) -> str:
    """Say that an object has no such method."""
    return f"{type(owner).__name__} has no method {name!r}: if Sage has it, polykern lacks it"


class SageObject:
    """The base of a class that stands for one of Sage's: its ``AttributeError`` says that we lack the method.

    ``hasattr`` on such an object takes half a microsecond longer; ``hasattr(type(value), ...)`` does not.
    """

    __slots__ = ()

    # A type checker would take every attribute for granted.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise AttributeError(name if name[:1] == "_" else missing_method(self, name), name=name, obj=self)
