"""Sage's ``plot`` of functions of one variable, by Matplotlib."""

from __future__ import annotations

import io
import math
from typing import Any

import numpy

from polykern.core.errors import InputError
from polykern.core.printing import counted
from polykern.core.runtime import optional
from polykern.rings.base.base_rings import ring_of
from polykern.rings.base.missing import SageObject
from polykern.scripts.symbolic.expression import SR, sympy

#: Sage's options of a curve and of the axes, and Matplotlib's names for them.
_OF_CURVE = {
    "color": "color",
    "rgbcolor": "color",
    "thickness": "linewidth",
    "linestyle": "linestyle",
    "legend_label": "label",
    "alpha": "alpha",
}
_OF_FIGURE = ("xmin", "xmax", "ymin", "ymax", "title", "axes_labels", "aspect_ratio", "gridlines", "figsize")


class Graphics(SageObject):
    """Curves, which ``+`` puts into one figure."""

    def __init__(self, curves: Any = (), **options: Any) -> None:
        if unknown := options.keys() - _OF_FIGURE:
            raise InputError(f"polykern's plots have no option {min(unknown)}")
        self._curves, self._options = list(curves), options

    def __add__(self, other: Any) -> Any:
        if not isinstance(other, Graphics):
            return self if other == 0 else NotImplemented
        return Graphics(self._curves + other._curves, **self._options | other._options)

    __radd__ = __add__

    def _drawn(self, make_figure: Any, changes: dict[str, Any]) -> Any:
        get = (self + Graphics(**changes))._options.get
        size = get("figsize", 6.4)
        figure = make_figure(figsize=size if isinstance(size, tuple | list) else (size, 0.75 * size))
        axes, labels = figure.subplots(), get("axes_labels", ("", ""))
        for points, style in self._curves:
            axes.plot(*points, **style)
        axes.axis(**{end: float(get(end)) for end in _OF_FIGURE[:4] if get(end) is not None})
        axes.set(title=get("title"), xlabel=labels[0], ylabel=labels[1], aspect=get("aspect_ratio", "auto"))
        axes.grid(bool(get("gridlines")))
        if any("label" in style for _, style in self._curves):
            axes.legend()
        return figure

    def save(self, filename: Any, **options: Any) -> None:
        """Write a file, in the format of its extension."""
        self._drawn(optional("matplotlib.figure", "plot", "a plot").Figure, options).savefig(filename)

    def show(self, **options: Any) -> None:
        """Show the figure, in a window or in a notebook."""
        pyplot = optional("matplotlib.pyplot", "plot", "a plot")
        self._drawn(pyplot.figure, options)
        pyplot.show()

    def _repr_png_(self) -> bytes:
        self.save(stream := io.BytesIO())
        return stream.getvalue()

    def __repr__(self) -> str:
        return f"Graphics object consisting of {counted(len(self._curves), 'graphics primitive')}"


def _height(function: Any, x: float) -> float:
    """Evaluate; where there is no real value, the curve has a gap."""
    try:
        value = complex(function(x))
    except (ArithmeticError, ValueError):
        return math.nan
    return math.nan if value.imag else value.real


def plot(f: Any, *ends: Any, plot_points: int = 400, **options: Any) -> Graphics:
    """Plot an expression, a function or a list of them: ``plot(f, (x, a, b))`` or ``plot(f, a, b)``."""
    given = ends[0] if len(ends) == 1 else ends or (options.get("xmin", -1), options.get("xmax", 1))
    style = {name: options.pop(own) for own, name in _OF_CURVE.items() if own in options}
    abscissas, curves = numpy.linspace(float(given[-2]), float(given[-1]), plot_points).tolist(), []
    for each in f if isinstance(f, list | tuple) else [f]:
        if ring_of(each) is not None:
            symbol = SR(each)._variable(given[0] if len(given) == 3 else None)
            if SR(each)._value.free_symbols - {symbol}:
                raise InputError(f"{each} has other variables than {symbol}: substitute them first")
            each = sympy.lambdify(symbol, SR(each)._value, "mpmath")
        curves.append(((abscissas, [_height(each, x) for x in abscissas]), style))
    return Graphics(curves, **options)
