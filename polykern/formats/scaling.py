"""SCIP's comments ``Obj. scale`` and ``Obj. offset``: the objective is scale * (the file's + offset)."""

from __future__ import annotations

import re

from polykern.core.errors import FormatError
from polykern.core.model import Model, collect
from polykern.core.numbers import Number
from polykern.formats.capabilities import Format
from polykern.formats.doubts import Doubts
from polykern.formats.text import Lines
from polykern.formats.tokens import Numbers, located_line

_COMMENT = re.compile(r"\s*+Obj\.\s*+(scale|offset)\s*+:\s*+(\S++)\s*+", re.IGNORECASE)
#: Another converter writes the same two comments, and then this one: they tell how it made the objective.
_OTHER_MEANING = "new objective = (old objective - offset) * scale"


def _stated(text: str, marker: str) -> tuple[Number, Number, int | None]:
    """Return the scale, the offset and their line, from the comments that open a file."""
    values: dict[str, Number] = {"scale": 1, "offset": 0}
    lines, first = Lines(text), None
    with located_line(lambda: lines.number):
        for line in lines:
            if not line.lstrip().startswith(marker):
                break
            if _OTHER_MEANING in line:
                return 1, 0, None
            if match := _COMMENT.fullmatch(line.lstrip(), len(marker)):
                values[match[1].lower()] = Numbers()(match[2])
                first = first or lines.number
    return values["scale"], values["offset"], first


def rescale(model: Model, text: str, source: Format, doubts: Doubts) -> None:
    """Apply the comments to the model that was read from ``text``. A negative scale turns the sense.

    SCIP applies them in OPB and WBO. Its earlier versions put them in other formats too, where it does not.
    """
    scale, offset, line = _stated(text, source.comment)
    if (scale, offset) == (1, 0):
        return
    if source.boolean:
        reading = doubts.assumed("scaled") or "scaled"
    else:
        reading = doubts.choose("unscaled", "a comment gives a scale and an offset, and the objective", line)
    if reading == "unscaled" or (model.objective is None and not offset):
        return
    if model.later_objectives:
        raise FormatError("the comments that scale the objective do not say which of several", line=line)
    if not scale:
        raise FormatError("the comment that gives the objective's scale says zero", line=line)
    pairs = [*(model.objective or {}).items(), ((), offset)]
    model.objective = collect((key, scale * value) for key, value in pairs)
    if scale < 0:
        model.maximize = not model.maximize
