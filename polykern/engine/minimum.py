"""The true minimum, by branch and bound. A branch is closed only by an exactly checked dual."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from polykern.engine.cutting_planes import Relaxation
from polykern.engine.rounding import completed


def least_answer(relaxation: Relaxation, bound: int, best: int) -> tuple[Any, bool]:
    """Look for an answer whose largest weight is from ``bound`` to under ``best``.

    Return the best one found, or ``None``, and whether the search proved that nothing is smaller.
    """
    cuts, found = relaxation.cuts, None
    relaxation.maximize_margin()
    stack = [([-best * (s <= 0) for s in relaxation.signs], [best * (s >= 0) for s in relaxation.signs])]
    while stack and best > bound:
        lower, upper = stack.pop()
        lower, upper = [max(low, 1 - best) for low in lower], [min(high, best - 1) for high in upper]
        if any(low > high for low, high in zip(lower, upper)):
            continue
        relaxation.confine(lower, upper)
        point = relaxation.solve()
        if point is None or not cuts.job.spend(150 + 10 * cuts.width):
            return found, False
        if relaxation.refutes(lower, upper):
            continue
        weights = np.clip(point[: cuts.width], lower, upper)
        whole = np.rint(weights).astype(np.int64)
        if (answer := completed(cuts, whole)) is not None:
            found, best = answer, int(np.abs(whole).max())
            stack.append((lower, upper))
        elif lower != upper:
            index = int(np.argmax(np.abs(weights - whole) + np.less(lower, upper)))
            cut = min(math.floor(weights[index]), upper[index] - 1)
            below = (lower, [*upper[:index], cut, *upper[index + 1 :]])
            above = ([*lower[:index], cut + 1, *lower[index + 1 :]], upper)
            stack += [above, below] if whole[index] <= cut else [below, above]
    return found, True
