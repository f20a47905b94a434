"""From a model as it was written to the one that was meant, and the record of that in a certificate."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from polykern.certificates import Certificate
from polykern.certificates.fields import demand, integer, rational, sequence, typed
from polykern.core.doubles import DOUBLE_DIGITS, PRINTED_DIGITS, Ratio, Rounded, meant_by_double
from polykern.core.model import Model
from polykern.core.numbers import Floats, Number, absolute
from polykern.programs import snapping, tolerance
from polykern.programs.snapping import Snap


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
    return snapping.long_decimals(snapping.all_numbers(model))


def from_floats(values: Iterable[Number | None], seen: Floats) -> dict[Ratio, Rounded]:
    """Return the floats that were seen, and the long decimals that were computed from them."""
    floats = {size: number for size, number in seen.items() if number}
    computed = snapping.long_decimals(values) if floats else {}
    return {size: number for size, number in computed.items() if size not in seen} | floats


def reading_of(model: Model, rounded: Mapping[Ratio, Rounded], thorough: bool = False) -> Reading:
    """Restore some numbers of a model; if ``thorough``, all that look rounded, wherever they came from."""
    if thorough:
        rounded = from_file(model) | dict(rounded)
    found = snapping.restorations(model, rounded, thorough) if rounded else {}
    left = {size: number for size, number in rounded.items() if size not in found and not _is_typed(number)}
    # What cancellation leaves of 0 is a short binary number, and no more exact for that.
    left |= {
        new.as_integer_ratio(): rounded[size]
        for size, new in found.items()
        if new < tolerance.LAST_DIGITS and new.denominator.bit_count() == 1
    }
    return Reading(*snapping.restored(model, found), left)


def _is_typed(number: Rounded) -> bool:
    """Tell whether a long decimal is one that no double prints, nor a small multiple of one."""
    return number.digits > 18 or (number.digits > DOUBLE_DIGITS and len(repr(number.double)) < PRINTED_DIGITS)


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
    demand(
        snap is not False or not (wanted or allowances),
        "the certificate does not take the numbers as written",
    )
    if snap and not wanted:  # before version 4 there was no record, and the rule had only its first part
        wanted = snapping.restorations(model, from_file(model), thorough=True, rule=meant_by_double)
    meant, snaps = snapping.restored(model, wanted)
    for thorough in (False, True) if data else ():
        own = reading_of(model, rounded, thorough)
        limits = own._replace(model=meant).allowances(tolerance.WIDEST) if allowances else {}
        if set(snaps) <= set(own.snaps) and all(0 < n <= limits.get(k, 0) for k, n in allowances.items()):
            break
        demand(not thorough, "the certificate changes a number by more than rounding explains")
    return Reading(meant, snaps), tolerance.with_allowances(meant, allowances)
