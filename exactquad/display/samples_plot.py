"""The samples and the area under them."""

from typing import Any

import numpy as np

from exactquad.data.reader import SampleFile
from exactquad.display.figures import new_figure, plain
from exactquad.display.result import with_error
from exactquad.display.samples import column_label
from exactquad.errors import InputError
from exactquad.result import Result

_MOST_MARKERS = 200
_MOST_POINTS = 10_000


def samples_figure(data: SampleFile, result: Result) -> Any:
    """Area above the axis is blue, and area below it is orange."""
    try:
        y = np.array(data.y, dtype=float)
        x = np.array(data.x_column.values if data.x_column else range(len(y)), dtype=float)
        x *= float(data.scale)
    except OverflowError:
        raise InputError("the numbers are too large to plot") from None
    if len(y) > _MOST_POINTS:  # keep each stretch's extremes, so that no spike is lost
        stretches = np.array_split(np.arange(len(y)), _MOST_POINTS // 2)
        extremes = (s[pick(y[s])] for s in stretches for pick in (np.argmin, np.argmax))
        kept = sorted({0, len(y) - 1, *extremes})
        x, y = x[kept], y[kept]
    figure = new_figure(8, 4.5)
    axes = figure.subplots()
    for side, colour in ((y >= 0, "tab:blue"), (y <= 0, "tab:orange")):
        axes.fill_between(x, y, where=side, interpolate=True, color=colour, alpha=0.3, linewidth=0)
    axes.plot(x, y, "o-" if len(y) <= _MOST_MARKERS else "-", color="0.15", lw=0.7, markersize=3)
    axes.axhline(0, color="0.5", linewidth=0.6)
    axes.set_xlabel("x" if data.layout.x is None else plain(column_label(data, data.layout.x)))
    axes.set_ylabel(plain(column_label(data, data.layout.y)))
    summary = f"{with_error(result).replace('+/-', '±')} (estimated, {result.method})"
    axes.set_title(plain(f"{data.name}\nintegral {summary}"))
    return figure
