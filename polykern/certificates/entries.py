"""What a certificate says of bounds, rows and the objective, as types, and reading it from untrusted JSON."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from polykern.certificates.fields import demand, integer, typed
from polykern.certificates.steps import Proof


class BoundStep(TypedDict):
    """The named variables get the bounds that the row at this position implies."""

    row: int
    variables: list[str]


class Digits(TypedDict):
    """Split a row in base ``2**(bits - 1)``; the carries are named by ``prefix``, and may be 0/1."""

    bits: int
    prefix: str
    binary: bool


class Entry(TypedDict, total=False):
    """How one row, or the objective, changes."""

    #: The row's position; the objective has none.
    row: int
    #: Whether the proof uses the inferred box, and not the declared one.
    inferred: bool
    #: The position of a row that bounds the sum of this row's variables.
    count: int
    #: The position of its proof.
    proof: int
    digits: Digits


class Contents(TypedDict):
    """A whole certificate, but for its format and version."""

    bounds: list[BoundStep]
    proofs: list[Proof]
    rows: list[Entry]
    objective: NotRequired[Entry | None]


def read_contents(data: Mapping[str, Any], rows: int) -> Contents:
    """Return the contents of a certificate about a program with this many rows, or refuse them."""
    proofs = typed(data.get("proofs"), list, "proofs")
    contents = Contents(
        bounds=[_read_bound_step(step, rows) for step in typed(data.get("bounds"), list, "bounds")],
        proofs=proofs,
        rows=[],
    )
    for value in typed(data.get("rows"), list, "rows"):
        entry = _read_entry(value, rows, len(proofs))
        entry["row"] = _position(value.get("row"), rows)
        contents["rows"].append(entry)
    named = {entry["row"] for entry in contents["rows"]}
    demand(len(named) == len(contents["rows"]), "the certificate names a row twice")
    if data.get("objective") is not None:
        contents["objective"] = _read_entry(data["objective"], rows, len(proofs))
    return contents


def _position(value: Any, rows: int) -> int:
    return integer(value, "the position of a row", least=0, below=rows)


def _read_bound_step(value: Any, rows: int) -> BoundStep:
    data = typed(value, dict, "a bound")
    names = [typed(name, str, "a name") for name in typed(data.get("variables"), list, "variables")]
    demand(names, "a step bounds no variable")
    return BoundStep(row=_position(data.get("row"), rows), variables=names)


def _read_entry(value: Any, rows: int, proofs: int) -> Entry:
    data = typed(value, dict, "a row")
    entry = Entry(inferred=typed(data.get("inferred", False), bool, "inferred"))
    if "count" in data:
        entry["count"] = _position(data["count"], rows)
    if "proof" in data:
        entry["proof"] = integer(data["proof"], "the position of a proof", least=0, below=proofs)
    if "digits" in data:
        entry["digits"] = _read_digits(data["digits"])
    return entry


def _read_digits(value: Any) -> Digits:
    data = typed(value, dict, "digits")
    prefix = typed(data.get("prefix"), str, "prefix")
    demand(len(prefix) <= 100, "the prefix of a row's carries is too long")
    bits = integer(data.get("bits"), "bits", least=2)
    return Digits(bits=bits, prefix=prefix, binary=typed(data.get("binary"), bool, "binary"))
