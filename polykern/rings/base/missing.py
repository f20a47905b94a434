"""The message for a method that Sage may have and polykern lacks."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

T = TypeVar("T")


def missing_method(owner: Any, name: str) -> str:
    """Say that an object has no such method."""
    return f"{type(owner).__name__} has no method {name!r}: if Sage has it, polykern lacks it"


def lacks(names: str) -> Callable[[T], T]:
    """Give a class that message for some of Sage's methods. Unlike :class:`SageObject`, it costs no time."""

    def refusal(name: str) -> property:
        def refuse(owner: Any) -> NoReturn:
            raise AttributeError(missing_method(owner, name), name=name, obj=owner)

        return property(refuse, doc="Sage has this method, and polykern lacks it.")

    def decorator(cls: T) -> T:
        for name in names.split():
            setattr(cls, name, refusal(name))
        return cls

    return decorator


class SageObject:
    """The base of a class that stands for one of Sage's: its ``AttributeError`` says that we lack the method.

    ``hasattr`` on such an object takes half a microsecond longer; ``hasattr(type(value), ...)`` does not.
    """

    __slots__ = ()

    # A type checker would take every attribute for granted.
    if not TYPE_CHECKING:

        def __getattr__(self, name):
            raise AttributeError(name if name[:1] == "_" else missing_method(self, name), name=name, obj=self)
