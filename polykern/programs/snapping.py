"""Finding and restoring the numbers of a model that went through doubles."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple, TypeAlias

from flint import fmpz_mat

from polykern.core.bulk import in_bulk
from polykern.core.clock import Clock, TimeUp
from polykern.core.model import Model, Row, Terms, objectives, strict_row, variable, written_bounds
from polykern.core.noise import CHANCE, LongDecimal, long_decimal, meant, warn_of_model
from polykern.core.numbers import Number, format_decimal, shorten
from polykern.core.printing import counted
from polykern.core.rows import all_terms

#: A number's size in lowest terms, which hashes much faster than a fraction.
_Size: TypeAlias = tuple[int, int]
_Values: TypeAlias = Iterable[Number | None]
#: A lattice looks for the denominator of this many numbers of a row.
_SAMPLE = 8
#: One group may hold several, as the supplies and the demands among the sides do.
_MOST_DENOMINATORS = 20
#: A warning tries the lattice on this many rows, and any denominator on this many numbers.
_WARNING_ROWS, _WARNING_NUMBERS = 10, 1000
#: On further numbers it tries the divisors of this: 1 to 12, an hour's seconds, and four decimal places.
_USUAL = math.lcm(*range(1, 13), 3600, 10**4)
#: No double tells a larger denominator from chance.
_LARGEST_DENOMINATOR = 10**18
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


def _as_written(model: Model) -> Model:
    """Return a model in which each strict inequality has its own numbers again."""
    return dataclasses.replace(model, rows=[getattr(row, "written", None) or row for row in model.rows])


def _places(model: Model) -> Iterator[tuple[str, _Values]]:
    for rank, terms in enumerate(objectives(model), 1):
        yield f"objective {rank}" if model.later_objectives else "the objective", terms.values()
    for name, terms, low, high in model.rows:
        yield f"row {shorten(name)}", (*terms.values(), low, high)
    for name, kind in model.variables.items():
        yield f"the bounds of {shorten(name)}", written_bounds(kind)


def _sides(model: Model) -> _Values:
    return [side for row in model.rows for side in row[2:]]


def _bounds(model: Model) -> _Values:
    return [end for kind in model.variables.values() for end in written_bounds(kind)]


def _groups(model: Model) -> Iterator[_Values]:
    """Give the numbers that may share a denominator: each objective and row, all sides, and all bounds."""
    yield from (terms.values() for terms in objectives(model))
    yield from ((*terms.values(), low, high) for _, terms, low, high in model.rows)
    yield from (_sides(model), _bounds(model))


def _ratios(values: _Values) -> list[tuple[int, int]]:
    return [value.as_integer_ratio() for value in values if type(value) is not int and value is not None]


def _distinct_ratios(model: Model) -> list[tuple[int, int]]:
    terms = chain.from_iterable(map(dict.values, all_terms(model)))
    later = chain.from_iterable(map(dict.values, model.later_objectives))
    return list(dict.fromkeys(_ratios(chain(terms, later, _sides(model), _bounds(model)))))


def _long_decimals(ratios: Iterable[tuple[int, int]]) -> dict[_Size, LongDecimal]:
    numbers = (long_decimal(abs(top), bottom) for top, bottom in ratios)
    return {number[:2]: number for number in numbers if number}


def _near_usual(ratios: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Keep the numbers that are near a fraction with a usual denominator, and not on it."""
    return [
        (top, bottom)
        for top, bottom in ratios
        if (rest := top * _USUAL % bottom) and not (slack := abs(top) * _USUAL >> 46) < rest < bottom - slack
    ]


def _common_denominator(numbers: list[LongDecimal]) -> int:
    """Return a denominator that fits all the numbers, and far better than any other; or else 0.

    That margin is the evidence. A mere fit is none, since x and 1 - x fit the same denominators.
    """
    scales = [math.ceil(2**10 / Fraction(number.printing_error())) for number in numbers]
    first = [2**10, *(number.top * scale // number.bottom for number, scale in zip(numbers, scales))]
    units = [[scale * (i == j) for j in range(-1, len(scales))] for i, scale in enumerate(scales)]
    best, *others = fmpz_mat([first, *units]).lll().tolist()
    lengths = [int(max(map(abs, vector))) for vector in (best, *others)]
    return abs(int(best[0])) >> 10 if lengths[0] <= Fraction(CHANCE) * min(lengths[1:]) else 0


def _restore_with(shared: int, group: list[LongDecimal], found: dict[_Size, Number]) -> bool:
    """Enter what the numbers were, if they share this denominator. Tell whether any is new."""
    before = len(found)
    for number in group if 1 < shared < _LARGEST_DENOMINATOR else ():
        if number[:2] not in found and (guess := meant(number, shared)):
            found[number[:2]] = guess
    return len(found) > before


def _restore_along(group: list[LongDecimal], found: dict[_Size, Number]) -> None:
    """Try the denominator of the numbers found so far, and then those that a lattice finds in the others."""
    known = 1
    for number in group:
        if number[:2] in found and known < _LARGEST_DENOMINATOR:
            known = math.lcm(known, found[number[:2]].denominator)
    _restore_with(known, group, found)
    for _ in range(_MOST_DENOMINATORS):
        group = [number for number in group if number[:2] not in found]
        sample = group[:_SAMPLE]
        parts = sample, sample[: len(sample) // 2], sample[len(sample) // 2 :]  # a stray number spoils one
        if not any(_restore_with(_common_denominator(part), group, found) for part in parts if len(part) > 1):
            return


def _open_groups(
    model: Model, numbers: Mapping[_Size, LongDecimal], found: Container[_Size]
) -> Iterator[list[LongDecimal]]:
    """Give the groups with several long decimals, of which some are not explained yet."""
    for values in _groups(model):
        sizes = dict.fromkeys((abs(top), bottom) for top, bottom in _ratios(values))
        group = [numbers[size] for size in sizes if size in numbers]
        if len(group) > 1 and any(number[:2] not in found for number in group):
            yield group


def _changes(model: Model, found: Mapping[_Size, Number]) -> Iterator[Snap]:
    waiting = dict(found)
    for place, values in _places(model):
        for top, bottom in _ratios(values):
            if (new := waiting.pop((abs(top), bottom), None)) is not None:
                yield Snap(place, Fraction(top, bottom), new if top > 0 else -new)


def _replaced(model: Model, found: Mapping[_Size, Number]) -> Model:
    def number(value: Number) -> Number:
        new = None if type(value) is int else found.get((abs(value.numerator), value.denominator))
        return value if new is None else new if value > 0 else -new

    def ends(low: Number | None, high: Number | None) -> tuple[Number | None, Number | None]:
        new = low and number(low), high and number(high)
        if low is not None and high is not None and new[0] > new[1] and low <= high:  # type: ignore[operator]
            return (new[0], new[0]) if new[0] != low else (new[1], new[1])  # the other end was as near
        return new

    def terms(old: Terms) -> Terms:
        return {key: number(value) for key, value in old.items()}

    variables = {
        name: variable(name, *ends(*written_bounds(kind)), kind.integer)
        for name, kind in model.variables.items()
    }
    return dataclasses.replace(
        model,
        variables=variables,
        rows=[Row(row.name, terms(row.terms), *ends(row.low, row.high)) for row in model.rows],
        objective=model.objective and terms(model.objective),
        later_objectives=tuple(map(terms, model.later_objectives)),
    )


@in_bulk()
def snapped(
    model: Model, clock: Clock | None = None, only_doubles: bool = False
) -> tuple[Model, tuple[Snap, ...]]:
    """Return the model with its rounded numbers restored, each alike in all its places, and the changes.

    With ``only_doubles``, a number that no double prints stays. Raises ``TimeUp`` if the clock runs out.
    """
    source, model = model, _as_written(model)
    numbers, clock = _long_decimals(_distinct_ratios(model)), clock or Clock()
    if only_doubles:
        numbers = {size: number for size, number in numbers.items() if number.is_printed()}
    found = {size: guess for size, number in numbers.items() if (guess := meant(number))}
    for group in _open_groups(model, numbers, found) if numbers else ():
        if clock.left() <= 0:
            raise TimeUp
        _restore_along(group, found)
    if not found:
        return source, ()
    result = _replaced(model, found)
    result.rows = [
        new if old is written else strict_row(new)
        for old, written, new in zip(source.rows, model.rows, result.rows)
    ]
    return result, tuple(_changes(model, found))


@in_bulk()
def suspects(model: Model) -> dict[_Size, Number]:
    """Return some numbers that :func:`snapped` would restore. The more there are to try, the clearer."""
    ratios = _distinct_ratios(model)
    numbers = _long_decimals([*ratios[:_WARNING_NUMBERS], *_near_usual(ratios[_WARNING_NUMBERS:])])
    chance = CHANCE * min(1, 100 / (len(numbers) or 1))
    found = {size: guess for size, number in numbers.items() if (guess := meant(number, chance=chance))}
    if len(numbers) > 1 and not found:
        for group in islice(_open_groups(model, numbers, found), _WARNING_ROWS):
            _restore_along(group[:_SAMPLE], found)
    return found


def warn_of_noise(model: Model) -> None:
    """Give one warning if some numbers of a model look rounded."""
    if found := suspects(model := _as_written(model)):
        place, old, new = next(_changes(model, found))
        more = f", and likewise {counted(len(found) - 1, 'other number')}" if len(found) > 1 else ""
        warn_of_model(
            f"{format_decimal(old)} in {place} is taken as written, but was probably {format_decimal(new)}"
            f"{more}; to restore such numbers, give --snap (snap=True)",
            found,
        )
