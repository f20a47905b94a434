"""Restoring the numbers of a model that went through doubles, and recording that in a certificate."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Callable, Container, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain
from typing import NamedTuple, TypeAlias

from flint import fmpz_mat

from polykern.certificates import Certificate
from polykern.certificates.fields import demand, integer, rational, sequence, typed
from polykern.core.doubles import (
    CHANCE,
    DOUBLE_DIGITS,
    PRINTED_DIGITS,
    Ratio,
    Rounded,
    computed_decimal,
    long_decimal,
    meant,
    meant_by_double,
)
from polykern.core.model import Model, Row, Terms, make_domain, objectives, strict_row, written_bounds
from polykern.core.numbers import Floats, Number, absolute, format_decimal, shorten, simplest
from polykern.core.printing import counted
from polykern.core.runtime import in_bulk
from polykern.programs import tolerance

_Values: TypeAlias = Iterable[Number | None]
_Rule: TypeAlias = Callable[[Rounded, int], Fraction | None]
#: A lattice looks for the denominator of this many numbers of a row.
_SAMPLE = 8
#: One group may hold several, as the supplies and the demands among the sides do.
_MOST_DENOMINATORS = 20
#: Unless all is to be tried, the lattice may fail on this many rows, and on as many more for each success.
_FAILURES = 100
#: No double tells a larger denominator from chance.
_LARGEST_DENOMINATOR = 10**18
#: No float rounds a smaller integer.
_WHOLE = 2**24
_SHOWN = 8


class Snap(NamedTuple):
    """A number that was restored, and the first place that holds it. Stored pickles name this class."""

    place: str
    old: Number
    new: Number

    def __str__(self) -> str:
        return f"{format_decimal(self.old)} to {format_decimal(self.new)} in {self.place}"


def listed(changes: Sequence[Snap], whole: bool = False) -> list[str]:
    """Return lines for a report: one for each change, or for the first few."""
    shown = changes if whole else changes[:_SHOWN]
    more = [f"snapped: {counted(len(changes) - len(shown), 'more number')}"] * (len(shown) < len(changes))
    return [*(f"snapped: {change}" for change in shown), *more]


def _with_strict_rows(model: Model) -> Model:
    """Return a model in which each strict inequality has its own numbers again."""
    return dataclasses.replace(model, rows=[getattr(row, "written", None) or row for row in model.rows])


def _places(model: Model) -> Iterator[tuple[str, _Values]]:
    for rank, terms in enumerate(objectives(model), 1):
        yield f"objective {rank}" if model.later_objectives else "the objective", terms.values()
    for name, terms, low, high in model.rows:
        yield f"row {shorten(name)}", (*terms.values(), low, high)
    for name, domain in model.variables.items():
        yield f"the bounds of {shorten(name)}", written_bounds(domain)


def _sides(model: Model) -> _Values:
    return [side for row in model.rows for side in row[2:]]


def _bounds(model: Model) -> _Values:
    return [end for domain in model.variables.values() for end in written_bounds(domain)]


def _groups(model: Model) -> Iterator[_Values]:
    """Give the numbers that may share a denominator: each objective and row, all sides, and all bounds."""
    yield from (terms.values() for terms in objectives(model))
    yield from ((*terms.values(), low, high) for _, terms, low, high in model.rows)
    yield from (_sides(model), _bounds(model))


def _ratios(values: _Values) -> list[tuple[int, int]]:
    return [
        value.as_integer_ratio()
        for value in values
        if value is not None and (type(value) is not int or not -_WHOLE < value < _WHOLE)
    ]


def all_numbers(model: Model) -> _Values:
    """Give the coefficients, sides and bounds of a model, as they were written."""
    model = _with_strict_rows(model)
    terms = [*objectives(model), *(row.terms for row in model.rows)]
    return chain(chain.from_iterable(map(dict.values, terms)), _sides(model), _bounds(model))


def long_decimals(values: _Values, from_floats: bool = False) -> dict[Ratio, Rounded]:
    """Return the decimals of at least 10 digits among some numbers, by size."""
    as_rounded = computed_decimal if from_floats else long_decimal
    numbers = (as_rounded(abs(top), bottom) for top, bottom in dict.fromkeys(_ratios(values)))
    return {number[:2]: number for number in numbers if number}


def _common_denominator(numbers: list[Rounded]) -> int:
    """Return a denominator that fits all the numbers, and far better than any other; or else 0.

    That margin is the evidence. A mere fit is none, since x and 1 - x fit the same denominators.
    """
    scales = [math.ceil(2**10 / Fraction(number.printing_error())) for number in numbers]
    first = [2**10, *(number.top * scale // number.bottom for number, scale in zip(numbers, scales))]
    units = [[scale * (i == j) for j in range(-1, len(scales))] for i, scale in enumerate(scales)]
    best, *others = fmpz_mat([first, *units]).lll().tolist()
    lengths = [int(max(map(abs, vector))) for vector in (best, *others)]
    return abs(int(best[0])) >> 10 if lengths[0] <= Fraction(CHANCE) * min(lengths[1:]) else 0


def _restore_with(shared: int, group: list[Rounded], found: dict[Ratio, Number], rule: _Rule) -> bool:
    """Enter what the numbers were, if they share this denominator. Tell whether any is new."""
    before = len(found)
    for number in group if 1 < shared < _LARGEST_DENOMINATOR else ():
        if number[:2] not in found and (guess := rule(number, shared)):
            found[number[:2]] = simplest(guess)
    return len(found) > before


def _restore_along(group: list[Rounded], found: dict[Ratio, Number], rule: _Rule) -> None:
    """Try the denominator of the numbers found so far, and then those that a lattice finds in the others."""
    known = 1
    for number in group:
        if number[:2] in found and known < _LARGEST_DENOMINATOR:
            known = math.lcm(known, found[number[:2]].denominator)
    _restore_with(known, group, found, rule)
    for _ in range(_MOST_DENOMINATORS):
        group = [number for number in group if number[:2] not in found]
        sample = group[:_SAMPLE]
        parts = sample, sample[: len(sample) // 2], sample[len(sample) // 2 :]  # a stray number spoils one
        denominators = (_common_denominator(part) for part in parts if len(part) > 1)
        if not any(_restore_with(shared, group, found, rule) for shared in denominators):
            return


def _open_groups(
    model: Model, numbers: Mapping[Ratio, Rounded], found: Container[Ratio]
) -> Iterator[list[Rounded]]:
    """Give the groups with several long decimals, of which some are not explained yet."""
    for values in _groups(model):
        sizes = dict.fromkeys((abs(top), bottom) for top, bottom in _ratios(values))
        rounded = (numbers[size] for size in sizes if size in numbers)
        group = [number for number in rounded if number.digits >= PRINTED_DIGITS]
        if len(group) > 1 and any(number[:2] not in found for number in group):
            yield group


def _changes(model: Model, found: Mapping[Ratio, Number]) -> Iterator[Snap]:
    waiting = dict(found)
    for place, values in _places(model):
        for top, bottom in _ratios(values):
            if (new := waiting.pop((abs(top), bottom), None)) is not None:
                yield Snap(place, simplest(Fraction(top, bottom)), new if top > 0 else -new)


def _replaced(model: Model, found: Mapping[Ratio, Number]) -> Model:
    def number(value: Number) -> Number:
        new = found.get((abs(value.numerator), value.denominator))
        return value if new is None else new if value > 0 else -new

    def interval(low: Number | None, high: Number | None) -> tuple[Number | None, Number | None]:
        new = low and number(low), high and number(high)
        if low is not None and high is not None and new[0] > new[1] and low <= high:  # type: ignore[operator]
            return (new[0], new[0]) if new[0] != low else (new[1], new[1])  # the other bound was as near
        return new

    def terms(old: Terms) -> Terms:
        return {key: number(value) for key, value in old.items()}

    variables = {
        name: make_domain(name, *interval(*written_bounds(domain)), domain.integer)
        for name, domain in model.variables.items()
    }
    return dataclasses.replace(
        model,
        variables=variables,
        rows=[Row(row.name, terms(row.terms), *interval(row.low, row.high)) for row in model.rows],
        objective=model.objective and terms(model.objective),
        later_objectives=tuple(map(terms, model.later_objectives)),
    )


@in_bulk()
def restorations(
    model: Model, numbers: Mapping[Ratio, Rounded], thorough: bool = False, rule: _Rule = meant
) -> dict[Ratio, Number]:
    """Return what some rounded numbers of a model were. A ``thorough`` search never gives up the lattice."""
    found = {size: simplest(guess) for size, number in numbers.items() if (guess := rule(number, 1))}
    failures = _FAILURES
    for group in _open_groups(_with_strict_rows(model), numbers, found) if len(found) < len(numbers) else ():
        before = len(found)
        _restore_along(group, found, rule)
        failures += _FAILURES if len(found) > before else -1
        if not failures and not thorough:
            break
    return found


@in_bulk()
def restored(model: Model, found: Mapping[Ratio, Number]) -> tuple[Model, tuple[Snap, ...]]:
    """Return the model with some numbers replaced, each alike in all its places, and the changes."""
    if not found:
        return model, ()
    written = _with_strict_rows(model)
    result = _replaced(written, found)
    result.rows = [
        new if old is strict else strict_row(new)
        for old, strict, new in zip(model.rows, written.rows, result.rows)
    ]
    return result, tuple(_changes(written, found))


class Reading(NamedTuple):
    """A model whose rounded numbers are restored, where the snapping rule can tell."""

    model: Model
    snaps: tuple[Snap, ...] = ()
    #: The numbers that were rounded and could not be restored. Rows may give way by what they lost.
    rounded: Mapping[Ratio, Rounded] = {}

    def allowances(self, share: Fraction) -> tolerance.Allowances:
        """Return how far each row gives way, if this share of a double is put down to rounding."""
        return tolerance.rounding_allowances(self.model, self.rounded, share)


def from_file(model: Model) -> dict[Ratio, Rounded]:
    """Return the numbers of a file that may be rounded: its long decimals."""
    return long_decimals(all_numbers(model))


def from_floats(values: Iterable[Number | None], seen: Floats) -> dict[Ratio, Rounded]:
    """Return the floats that were seen, and the long decimals that were computed from them."""
    floats = {size: number for size, number in seen.items() if number}
    computed = long_decimals(values, from_floats=True) if floats else {}
    return {size: number for size, number in computed.items() if size not in seen} | floats


def reading_of(model: Model, rounded: Mapping[Ratio, Rounded], thorough: bool = False) -> Reading:
    """Restore some numbers of a model; if ``thorough``, all that look rounded, wherever they came from."""
    if thorough:
        rounded = from_file(model) | dict(rounded)
    found = restorations(model, rounded, thorough) if rounded else {}
    left = {size: number for size, number in rounded.items() if size not in found and not _is_typed(number)}
    # What cancellation leaves of 0 is a short binary number, and no more exact for that.
    left |= {
        new.as_integer_ratio(): rounded[size]
        for size, new in found.items()
        if new < tolerance.LAST_DIGITS and new.denominator.bit_count() == 1
    }
    return Reading(*restored(model, found), left)


def _is_typed(number: Rounded) -> bool:
    """Tell whether a long decimal is one that no double prints, nor a small multiple of one."""
    is_short = number.digits > DOUBLE_DIGITS and len(repr(number.double)) < PRINTED_DIGITS
    return not number.is_computed and (number.digits > 18 or is_short)


def recorded(
    certificate: Certificate,
    snaps: Sequence[Snap],
    allowances: tolerance.Allowances,
    share: Number | None = None,
) -> Certificate:
    """Return a certificate that says which numbers were snapped, and how far rows gave way."""
    fields = {
        "snapped": [[absolute(old), absolute(new)] for _, old, new in snaps],
        "allowances": [[*pair] for pair in allowances.items()],
        "tolerance": share,
    }
    reading = {name: value for name, value in fields.items() if value}
    return Certificate({**certificate._data, "version": 4, "reading": reading}) if reading else certificate


def as_certified(
    model: Model, rounded: Mapping[Ratio, Rounded], certificate: Certificate, snap: bool | None
) -> tuple[Reading, Model]:
    """Return the reading that a certificate records, and its model once rows have given way; or refuse it.

    The certificate decides nothing here: each change must be one that our own rules make.
    """
    data = typed(certificate._data.get("reading", {}), dict, "the reading")
    wanted = {absolute(old).as_integer_ratio(): new for old, new in certificate.snapped}
    pairs = [sequence(pair, "an allowance", 2) for pair in sequence(data.get("allowances", []), "allowances")]
    allowances = {integer(k, "a row", 0, len(model.rows)): rational(n, "an allowance") for k, n in pairs}
    if snap is False:
        demand(not (wanted or allowances), "the certificate does not take the numbers as written")
    if snap and not wanted:  # before version 4 there was no record, and the rule had only its first part
        wanted = restorations(model, from_file(model), thorough=True, rule=meant_by_double)
    meant, snaps = restored(model, wanted)
    for thorough in (False, True) if data else ():
        own = reading_of(model, rounded, thorough)
        limits = own._replace(model=meant).allowances(tolerance.WIDEST) if allowances else {}
        if set(snaps) <= set(own.snaps) and all(0 < n <= limits.get(k, 0) for k, n in allowances.items()):
            break
        demand(not thorough, "the certificate changes a number by more than rounding explains")
    return Reading(meant, snaps), tolerance.with_allowances(meant, allowances)
