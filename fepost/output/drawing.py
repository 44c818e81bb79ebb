"""matplotlib set up for fepost, without touching the user's own settings or figures."""

import io
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_STYLE: Any = {
    "text.parse_math": False,  # a name with dollar signs stays text
    "font.size": 9,
    "font.sans-serif": ["DejaVu Sans"],
    "svg.fonttype": "none",
    "svg.hashsalt": "fepost",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#555555",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
    "legend.fontsize": 8.5,
}
_ONE_AT_A_TIME = threading.RLock()  # matplotlib's settings are global


@contextmanager
def figure(width: float, height: float, dpi: float = 100) -> Iterator[Figure]:
    """The size is in inches."""
    defaults: Any = {k: v for k, v in matplotlib.rcParamsDefault.items() if k != "backend"}
    with _ONE_AT_A_TIME, matplotlib.rc_context(defaults | _STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield Figure((width, height), dpi)


def saved(drawn: Figure, kind: str) -> bytes:
    """As "png" or "svg", without a date or a web address in it."""
    file = io.BytesIO()
    unset = ("Date", "Creator", "Format", "Type") if kind == "svg" else ("Software",)
    drawn.savefig(file, format=kind, metadata=dict.fromkeys(unset))
    return file.getvalue()
