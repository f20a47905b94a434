"""The certificate's format: its entries as types, reading them from untrusted JSON, and the file."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from polykern.certificates.bounds import BoundStep, Multiple
from polykern.certificates.fields import demand, integer, rational, sequence, typed
from polykern.certificates.steps import RowProof, rules_in
from polykern.core.errors import CertificateError, FormatError, InputError, InputTypeError
from polykern.core.limits import current, require
from polykern.core.model import Monomial, monomial
from polykern.core.numbers import Number, as_json, format_decimal, shorten
from polykern.core.saving import PathLike, write_files


class Digits(TypedDict):
    """Split a row in base ``2**(bits - 1)``; the carries are named by ``prefix``, and may be 0/1."""

    bits: int
    prefix: str
    binary: bool


class Entry(TypedDict, total=False):
    """What a certificate says of one row, or of the objective."""

    #: The row's position; the objective has none.
    row: int
    #: Whether the proof uses the inferred box, and not the declared one.
    inferred: bool
    #: The position of a row that bounds the sum of this row's variables.
    count: int
    #: The positions of several rows that do so together.
    groups: list[int]
    #: The positions of linear rows; only the points that meet them matter.
    within: list[int]
    #: Multiples of equality rows, to subtract before the row's subproblem is built.
    subtract: list[Multiple]
    #: Whether the row is an indicator, whose inner row is compressed in its place.
    indicator: bool
    #: The position of its proof.
    proof: int
    digits: Digits


class Fit(TypedDict):
    """An objective of short integers; ``scale`` times it is near the original."""

    terms: list[tuple[Monomial, int]]
    scale: Number
    #: The multiples of rows that bound the rounding error from above, and its negative.
    above: list[Multiple]
    below: list[Multiple]
    loss: Number


class Contents(TypedDict):
    """A whole certificate, but for its format and version."""

    bounds: list[BoundStep]
    proofs: list[RowProof]
    rows: list[Entry]
    objective: NotRequired[Entry | None]
    #: The non-zero values of the feasible point that gives the cutoff.
    point: NotRequired[dict[str, Number]]
    fit: NotRequired[Fit]
    #: The position of a row and the variable that it defines. All else is about the program without those.
    substitute: NotRequired[list[tuple[int, str]]]


def supporting_rows(entry: Entry, counts: bool = True) -> list[int]:
    """List the positions of the rows that an entry takes for granted; perhaps without those that count."""
    positions = [*entry.get("within", []), *(multiple.row for multiple in entry.get("subtract", []))]
    if counts:
        positions += [entry["count"]] if "count" in entry else entry.get("groups", [])
    return list(dict.fromkeys(positions))


def _version_of_fields(contents: Contents) -> int:
    if "substitute" in contents or any("arcs" in step or "ellipsoid" in step for step in contents["bounds"]):
        return 3
    entries = [*contents["rows"], contents.get("objective") or Entry()]
    has_sums = any("multiples" in step for step in contents["bounds"])
    has_fields = any(
        name in each for each in entries for name in ("groups", "within", "subtract", "indicator")
    )
    is_second = "point" in contents or "fit" in contents or has_sums or has_fields
    return 2 if is_second else 1


def version_for(contents: Contents) -> int:
    """Return the first version of the format that can say all this."""
    has_sums = any("sums" in rules_in(proof) for proof in contents["proofs"])
    return max(_version_of_fields(contents), 2 if has_sums else 1)


def read_substitutions(data: Mapping[str, Any], rows: int) -> list[tuple[int, str]]:
    """Return the definitions that a certificate substitutes, in a program with this many rows."""
    given = typed(data.get("substitute", []), list, "substitute")
    pairs = (sequence(each, "a substitution", 2) for each in given)
    return [(_position(row, rows), typed(name, str, "a name")) for row, name in pairs]


def read_point(data: Mapping[str, Any]) -> dict[str, Number] | None:
    """Return the point of a certificate that keeps only the optimum."""
    if "point" not in data:
        return None
    return {name: rational(value, "a value") for name, value in typed(data["point"], dict, "point").items()}


def read_loss(data: Mapping[str, Any]) -> Number:
    """Return the loss that a certificate claims."""
    return rational(typed(data["fit"], dict, "fit").get("loss"), "loss") if "fit" in data else 0


def read_contents(data: Mapping[str, Any], rows: int) -> Contents:
    """Return what a certificate says of a program with this many rows after its substitutions, or refuse."""
    proofs, point = typed(data.get("proofs"), list, "proofs"), read_point(data)
    sources = rows if point is None else rows + 1
    bounds = [read_bound_step(step, sources) for step in typed(data.get("bounds"), list, "bounds")]
    contents = Contents(bounds=bounds, proofs=proofs, rows=[])
    for value in typed(data.get("rows"), list, "rows"):
        entry = _read_entry(value, rows, len(proofs))
        entry["row"] = _position(value.get("row"), rows)
        contents["rows"].append(entry)
    named = {entry["row"] for entry in contents["rows"]}
    demand(len(named) == len(contents["rows"]), "the certificate names a row twice")
    if data.get("objective") is not None:
        contents["objective"] = _read_entry(data["objective"], rows, len(proofs))
    if point is not None:
        contents["point"] = point
    if "fit" in data:
        demand("objective" not in contents, "the certificate changes the objective twice")
        contents["fit"] = _read_fit(data["fit"], rows)
    needed = 4 if "stages" in data else 3 if "substitute" in data else _version_of_fields(contents)
    demand(data.get("version") not in range(needed), "the certificate says more than its version can")
    return contents


def _position(value: Any, rows: int) -> int:
    return integer(value, "the position of a row", least=0, below=rows)


def read_bound_step(value: Any, rows: int) -> BoundStep:
    """Return a step that takes bounds from this many rows, or refuse it."""
    data = typed(value, dict, "a bound")
    names = _read_names(data.get("variables"), "variables")
    demand(names, "a step bounds no variable")
    if "multiples" not in data:
        step = BoundStep(row=_position(data.get("row"), rows), variables=names)
        if typed(data.get("ellipsoid", False), bool, "ellipsoid"):
            step["ellipsoid"] = True
        return step
    step = BoundStep(multiples=_read_multiples(data["multiples"], rows), variables=names)
    demand(not any(each.variable for each in step["multiples"]), "a bound multiplies a row by a variable")
    if "arcs" in data:
        step["arcs"] = _read_names(data["arcs"], "arcs")
    return step


def _read_names(value: Any, what: str) -> list[str]:
    return [typed(name, str, "a name") for name in typed(value, list, what)]


def _read_multiples(value: Any, rows: int) -> list[Multiple]:
    triples = (sequence(each, "a multiple", 3) for each in typed(value, list, "multiples"))
    return [
        Multiple(_position(row, rows), rational(factor, "a multiplier"), typed(variable, str, "a name"))
        for row, factor, variable in triples
    ]


def _read_monomial(value: Any) -> Monomial:
    pairs = (sequence(each, "a factor", 2) for each in sequence(value, "a monomial"))
    key = monomial((typed(name, str, "a name"), integer(n, "an exponent", least=1)) for name, n in pairs)
    demand(key, "the fitted objective has a constant term")
    require("exponent", max(exponent for _, exponent in key), "an exponent of the fitted objective")
    return key


def read_terms(value: Any) -> list[tuple[Monomial, int]]:
    """Return the terms of a fitted objective."""
    pairs = (sequence(each, "a term", 2) for each in typed(value, list, "terms"))
    terms = [(_read_monomial(key), integer(number, "a coefficient")) for key, number in pairs]
    demand(len(dict(terms)) == len(terms), "the fitted objective names a monomial twice")
    demand(all(number for _, number in terms), "the fitted objective has a term of 0")
    return terms


def read_stages(data: Mapping[str, Any]) -> list[dict[str, Any]]:
    """Return the stages that follow the compression."""
    stages = [typed(each, dict, "a stage") for each in sequence(data.get("stages", []), "the stages")]
    rules = [stage.get("rule") for stage in stages]
    demand(
        all(rule in ("argmin", "compress", "qubo") for rule in rules), "the certificate has an unknown stage"
    )
    demand(len(rules) <= 5 and rules.count("qubo") <= 1, "the certificate has too many stages")
    demand(not (stages and "fit" in data), "the certificate has both a loss and a stage")
    return stages


def _read_fit(value: Any, rows: int) -> Fit:
    data = typed(value, dict, "fit")
    terms, scale = read_terms(data.get("terms")), rational(data.get("scale"), "scale")
    demand(scale > 0, "the scale of the fitted objective is not positive")
    above, below = _read_multiples(data.get("above"), rows), _read_multiples(data.get("below"), rows)
    return Fit(terms=terms, scale=scale, above=above, below=below, loss=rational(data.get("loss"), "loss"))


def _read_entry(value: Any, rows: int, proofs: int) -> Entry:
    data = typed(value, dict, "a row")
    entry = Entry(inferred=typed(data.get("inferred", False), bool, "inferred"))
    if "count" in data:
        entry["count"] = _position(data["count"], rows)
    if "groups" in data:
        entry["groups"] = [_position(each, rows) for each in typed(data["groups"], list, "groups")]
    if "within" in data:
        entry["within"] = [_position(each, rows) for each in typed(data["within"], list, "within")]
    if "subtract" in data:
        entry["subtract"] = _read_multiples(data["subtract"], rows)
    if "indicator" in data:
        entry["indicator"] = typed(data["indicator"], bool, "indicator")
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


FORMAT, VERSIONS = "polykern-certificate", (1, 2, 3, 4)
#: What a compression can keep, from most to least: every feasible point in its order, every optimal one and
#: the order of those that stay, or only which points are optimal.
KEEPS = ("all", "optimum", "argmin")
_KEPT = dict(
    zip(KEEPS, ("the same solutions", "every optimal solution and no new one", "the same optimal points"))
)


class _UnreadableError(FormatError, CertificateError):
    """The file is no certificate."""


def keep_named(name: Any) -> str:
    """Return the argument ``keep``, checked."""
    if not isinstance(name, str) or name not in KEEPS:
        raise InputError(f"keep must be 'all', 'optimum' or 'argmin', not {shorten(repr(name))}")
    return name


class Certificate:
    """The proof that a compressed program means the same as its original; :func:`polykern.verify` checks it.

    Examples
    --------
    >>> from polykern import QQ, Program
    >>> p = Program(QQ["x,y"], bounds=(0, 9))
    >>> p.add_constraint("20*x + 30*y", max=75)
    >>> certificate = p.compress().certificate
    >>> Certificate.from_json(certificate.to_json()) == certificate
    True
    """

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = {"format": FORMAT, "version": 1, **data}

    @classmethod
    def _of(cls, contents: Contents) -> Certificate:
        """Wrap contents under the first version that holds them, which the most releases read."""
        return cls({"version": version_for(contents), **contents})

    @property
    def keep(self) -> str:
        """What it claims to keep: ``"all"``, ``"optimum"`` or ``"argmin"``, as ``compress`` names them."""
        return "argmin" if read_stages(self._data) else "optimum" if "point" in self._data else "all"

    @property
    def qubo(self) -> bool:
        """Whether its result is a QUBO with variables of its own."""
        return any(stage["rule"] == "qubo" for stage in read_stages(self._data))

    @property
    def loss(self) -> Number:
        """The loss that it claims for the objective, in the original's units; 0 if the order is kept."""
        return read_loss(self._data)

    @property
    def substituted(self) -> tuple[str, ...]:
        """The variables that it takes out of the program; its claim is about the others."""
        return tuple(name for _, name in read_substitutions(self._data, sys.maxsize))

    @property
    def snapped(self) -> tuple[tuple[Number, Number], ...]:
        """The sizes of the numbers that it takes as rounded, each with the size that was meant."""
        given = typed(self._data.get("reading", {}), dict, "the reading").get("snapped", [])
        pairs = (sequence(pair, "a snapped number", 2) for pair in sequence(given, "the snapped numbers"))
        return tuple((rational(old, "a number"), rational(new, "a number")) for old, new in pairs)

    @property
    def promise(self) -> str:
        """Its claim, in words."""
        parts = [self._claim()]
        if snapped := self.snapped:
            old, new = (shorten(format_decimal(each)) for each in snapped[0])
            more = f" and {len(snapped) - 1} more" if len(snapped) > 1 else ""
            parts.append(f"with {old} snapped to {new}{more}")
        if "allowances" in self._data.get("reading", {}):
            parts.append("where rows give way by the rounding of their numbers")
        return ", ".join(parts)

    def _claim(self) -> str:
        if isinstance(answer := self._data.get("answer"), dict):
            return f"the status {shorten(str(answer.get('status')))}"
        if self.qubo:
            return "a QUBO whose optimal points lift onto exactly the original's"
        points = _KEPT[self.keep]
        if self.substituted:
            points += f" without {shorten(', '.join(self.substituted))}"
        if self.keep == "argmin":
            return points
        if not self.loss:
            return f"{points}, in the same order"
        return f"{points}, in an order that loses at most {shorten(format_decimal(self.loss))}"

    def to_json(self) -> str:
        """Return the certificate as JSON text."""
        return json.dumps(as_json(self._data), separators=(",", ":")) + "\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> Certificate:
        """Read a certificate from JSON text."""
        return cls._parse(text, None)

    @classmethod
    def _parse(cls, text: str | bytes, path: str | None) -> Certificate:
        if not isinstance(text, str | bytes):
            raise InputTypeError(f"a certificate is read from text, not from {type(text).__name__}")
        try:
            data = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
        except json.JSONDecodeError as error:
            raise _UnreadableError(f"the certificate is not JSON: {error.msg}", path, error.lineno) from None
        except (RecursionError, MemoryError):
            raise _UnreadableError("the certificate is nested too deeply, or too large", path) from None
        except UnicodeError:
            raise _UnreadableError("the certificate is not JSON: it is not Unicode text", path) from None
        except ValueError:
            raise _UnreadableError("the certificate has a long number that is not a string", path) from None
        if not isinstance(data, dict) or data.get("format") != FORMAT:
            raise _UnreadableError("this is not a polykern certificate", path)
        if type(version := data.get("version")) is not int or version not in VERSIONS:
            found = shorten(str(version)) if isinstance(version, int | float | str) else "unknown"
            raise _UnreadableError(f"the certificate has version {found}; this release reads 1 to 4", path)
        return cls(data)

    def save(self, path: PathLike) -> None:
        """Write the certificate to a file, whole or not at all."""
        write_files([(path, self.to_json().encode())])

    @classmethod
    def load(cls, path: PathLike) -> Certificate:
        """Read a certificate from a file; ``-`` is standard input."""
        if not isinstance(path, str | os.PathLike):
            raise InputTypeError(f"the path of a certificate cannot be {type(path).__name__}")
        name, most = os.fspath(path), current().file_bytes + 1
        try:
            with open(sys.stdin.fileno() if name == "-" else name, "rb", closefd=name != "-") as stream:
                text = stream.read(most)
        except OSError as error:
            raise FormatError(f"cannot read: {error.strerror or error}", name) from None
        require("file_bytes", len(text), f"{name}: the size of the certificate")
        return cls._parse(text, name)

    def __eq__(self, other: object) -> bool:
        return self.to_json() == other.to_json() if isinstance(other, Certificate) else NotImplemented

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __repr__(self) -> str:
        return f"<Certificate, version {self._data['version']}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Certificate.from_json, (self.to_json(),)
