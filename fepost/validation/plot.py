"""Predicted against tested life, a panel for each criterion."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fepost.output.drawing import figure
from fepost.output.tables import Columns
from fepost_readers.arrays import Floats

MARKERS = (("o", "#8a8a8a"), ("s", "#0072b2"), ("D", "#d55e00"))
PANEL, COLUMNS = 2.35, 5  # inches
LEFT, BOTTOM, TOP, GAP = 0.75, 0.6, 0.7, 0.4
REACH = 2  # decades beyond the tested lives, at most


@contextmanager
def lives(predictions: Columns, loadings: Sequence[str]) -> Iterator[Figure]:
    names = list(dict.fromkeys(predictions["criterion"].tolist()))
    rows = math.ceil(len(names) / COLUMNS)
    columns = math.ceil(len(names) / rows)
    tested = np.log10(predictions["tested_life"])
    predicted = np.log10(predictions["predicted_life"])
    shown = np.append(tested, predicted.clip(tested.min() - REACH, tested.max() + REACH))
    decades = range(math.floor(shown.min() - 0.1), math.ceil(shown.max() + 0.1) + 1)

    panel, step = (4.2, 4.2 + GAP) if len(names) == 1 else (PANEL, PANEL + GAP)
    width, height = LEFT + columns * step, BOTTOM + rows * step - GAP + TOP
    with figure(width, height, dpi=110) as drawn:
        for number, name in enumerate(names):
            row, column = divmod(number, columns)
            left, bottom = LEFT + column * step, BOTTOM + (rows - 1 - row) * step
            axes = drawn.add_axes((left / width, bottom / height, panel / width, panel / height))
            _frame(axes, decades, column == 0, number + columns >= len(names))
            own = predictions["criterion"] == name
            unsafe = np.sum(predictions["ratio"][own] < 1)
            axes.set_title(name)
            count = f"{unsafe} of {own.sum()} non-conservative"
            axes.text(0.03, 0.97, count, transform=axes.transAxes, va="top", color="#a32d2d")
            for loading, (marker, colour) in zip(loadings, MARKERS, strict=True):
                chosen = own & (predictions["loading"] == loading)
                _points(axes, tested[chosen], predicted[chosen], decades, marker, colour)
        handles = [
            Line2D([], [], linestyle="", marker=marker, color=colour, label=loading)
            for loading, (marker, colour) in zip(loadings, MARKERS, strict=True)
            if loading in predictions["loading"]
        ]
        handles.append(Line2D([], [], color="#555555", linestyle=":", label="factor of 3"))
        drawn.legend(handles=handles, loc="upper center", ncols=len(handles), columnspacing=1)
        yield drawn


def _frame(axes: Axes, decades: range, is_left: bool, is_lowest: bool) -> None:
    ends = np.array([decades[0], decades[-1]])
    axes.fill_between(ends, ends, decades[-1], color="#fbeeee", linewidth=0, zorder=0)
    axes.plot(ends, ends, color="#555555", linewidth=0.9)
    for shift in (math.log10(3), -math.log10(3)):
        axes.plot(ends, ends + shift, color="#555555", linewidth=0.8, linestyle=":")
    ticks = decades[:: math.ceil(len(decades) / 8)]
    labels = [f"1e{decade}" for decade in ticks]
    axes.set_xticks(ticks, labels if is_lowest else [])
    axes.set_yticks(ticks, labels if is_left else [])
    axes.set(xlim=ends, ylim=ends)
    axes.set_xlabel("Tested life, cycles" if is_lowest else "")
    axes.set_ylabel("Predicted life, cycles" if is_left else "")
    axes.grid()


def _points(
    axes: Axes, tested: Floats, predicted: Floats, decades: range, marker: str, colour: str
) -> None:
    """A life off the scale, or an infinite one, is a triangle on the edge."""
    above, below = predicted > decades[-1], predicted < decades[0]
    heights = predicted.clip(decades[0], decades[-1])
    for chosen, shape in ((~above & ~below, marker), (above, "^"), (below, "v")):
        if chosen.any():
            x, y = tested[chosen], heights[chosen]
            axes.plot(x, y, shape, color=colour, ms=5, mec="white", mew=0.4, clip_on=False)
