"""What a method can report. All of it speaks of the region that the method was given."""

from __future__ import annotations

from collections.abc import Mapping
from enum import IntEnum
from typing import Any, NamedTuple, TypeAlias

from polykern.certificates.answers.regions import Floor
from polykern.core.numbers import Number


class Trust(IntEnum):
    """What a bound rests on."""

    NOTHING = 0
    #: A solver's tolerances.
    FLOATING = 1
    #: A search in exact arithmetic, of which there is no record.
    SEARCH = 2
    #: A proof that the checker accepted.
    CHECKED = 3


class Point(NamedTuple):
    """Values that should be feasible."""

    values: Mapping[str, Number]


class Ray(NamedTuple):
    """A point, and a direction in which it should improve without end. Variables that are left out stay."""

    start: Mapping[str, Number]
    direction: Mapping[str, Number]


class Proof(NamedTuple):
    """Steps and a tree, as in a certificate. The checker says which bound they prove."""

    data: Mapping[str, Any]


class Bound(NamedTuple):
    """A method's word that no point has a lower objective. At infinity it says that there is no point."""

    floor: Floor
    trust: Trust = Trust.SEARCH


class Estimate(NamedTuple):
    """A floating-point solver's own bound while it works; ``-inf`` if it calls the program unbounded."""

    floor: Floor


Finding: TypeAlias = Point | Ray | Proof | Bound | Estimate


def one_leaf(leaf: Mapping[str, Any]) -> Proof:
    """Return the proof whose tree is a single leaf."""
    return Proof({"steps": [], "tree": [leaf]})
