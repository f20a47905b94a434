"""A second look at a verified result, by evaluating it at points.

Compression and the replay run the same rules, so a fault in a rule would pass both. The code in this folder
imports none of them, not even interval arithmetic. On a small box it is a proof of its own. Elsewhere, for a
linear row, it computes where the old and the new one differ, as far as a budget reaches; what is left is
tested at the points where a fault would show first.
"""

from __future__ import annotations

from polykern.certificates.changes import Changes
from polykern.certificates.second_look.changed_rows import (
    look_at_digits,
    look_at_loss,
    look_at_objective,
    look_at_rows,
)
from polykern.certificates.second_look.new_bounds import look_at_bounds
from polykern.certificates.second_look.substitutions import look_at_substitutions
from polykern.certificates.second_look.whole import look_at_every_point
from polykern.core.model import Model

__all__ = ["second_look"]


def second_look(result: Model, changes: Changes) -> None:
    """Raise :class:`CertificateError` if some point shows that the result breaks the promise."""
    original = changes.source
    if changes.substituted is not None:
        look_at_substitutions(changes.substituted, original)
    if changes.objective is not None and changes.rounding is not None:
        look_at_loss(changes.objective, changes.rounding, changes.proved.variables, changes.loss)
    for change in changes.rows:
        if change.digits:
            look_at_digits(change, changes.proved.variables, original.variables)
    if look_at_every_point(original, result, changes):
        return
    look_at_bounds(original, changes.bounds, changes.point)
    look_at_rows(changes.rows, changes.proved.variables, original.variables)
    if changes.objective is not None:
        look_at_objective(changes.objective, changes.proved.variables, changes.loss, changes.point)
