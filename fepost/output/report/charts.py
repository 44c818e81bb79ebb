"""The worst node in charts: its stress, its cycles against the curve, and the planes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from fepost.criteria.outcome import Spectrum, Working
from fepost.geometry.vectors import batches
from fepost.output import colours, drawing
from fepost.readable import number, shortened
from fepost_readers.arrays import Floats

MOST_SERIES = 4
# Purple, green and greys: blue, red and yellow are kept for verdicts.
STYLES = (("#562687", "-"), ("#00875a", "--"), ("#444444", "-."), ("#d95fb4", ":"))
SYMBOLS = {"sigma_perp": "σ⊥", "sigma_par": "σ∥", "tau": "τ"}  # noqa: RUF001
_PERP, _PAR, _TAU = SYMBOLS.values()
SIZE = (4.7, 3.15)
_SAMPLES = 500


def history(event: str, path: Floats, names: Sequence[str] = (_PERP, _PAR, _TAU)) -> bytes:
    """The three components over one repeat of an event."""
    with drawing.figure(*SIZE) as figure:
        axes = new_axes(figure, f"Stress in {shortened(event, 40)}")
        for component, (colour, dashes) in zip((0, 2, 1), STYLES, strict=False):
            kept = _extremes(path[:, component : component + 1])
            dense = len(path) > _SAMPLES * 2
            style: Any = {"lw": 0.5} if dense else {"lw": 1.5, "ls": dashes}
            time = kept / max(len(path) - 1, 1)
            axes.plot(time, path[kept, component], color=colour, label=names[component], **style)
        axes.set(xlabel="Share of one repeat", ylabel="Stress [MPa]", xlim=(0, 1))
        legend(axes, 3)
        return drawing.saved(figure, "svg")


def stress_path(paths: Mapping[str, Floats], shear: str = _TAU) -> bytes:
    """Shear over normal stress, to one scale: a line is proportional, and a loop is not."""
    with drawing.figure(*SIZE) as figure:
        axes = new_axes(figure, "Stress path")
        for (event, path), (colour, dashes) in zip(paths.items(), STYLES, strict=False):
            perp, _, tau = path[_extremes(path[:, [0, 2]])].T
            dense = len(path) > _SAMPLES * 4
            style: Any = {"lw": 0.4, "alpha": 0.8} if dense else {"lw": 1.5, "ls": dashes}
            axes.plot(perp, tau, color=colour, label=shortened(event, 14), **style)
        axes.set_aspect("equal", "datalim")
        axes.set(xlabel=f"Normal stress {_PERP} [MPa]", ylabel=f"Shear stress {shear} [MPa]")
        legend(axes, MOST_SERIES)
        return drawing.saved(figure, "svg")


def cycles(spectra: Sequence[Spectrum]) -> bytes | None:
    """Each signal's cumulative spectrum, thick, against its curve, thin."""
    counted = sorted((s.likely for s in spectra if len(s.ranges)), key=lambda s: -s.miner)[:3]
    if not counted:
        return None
    largest = max(spectrum.ranges[0] for spectrum in counted)
    counted = [s for s in counted if s.ranges[0] > 1e-6 * largest]  # the rest is the solver's noise
    first = 10 ** np.floor(np.log10(min(1e4, *(s.counts[0] / 2 for s in counted))))
    last = 10 ** np.ceil(np.log10(max(1e9, *(s.counts.sum() * 2 for s in counted))))
    with drawing.figure(*SIZE) as figure:
        axes = new_axes(figure, "Cycles against the S-N curve")
        axes.set(xscale="log", yscale="log")
        for spectrum, (colour, dashes) in zip(counted, STYLES, strict=False):
            _spectrum(axes, spectrum, colour, dashes, first, last)
        high = max(max(s.ranges[0], float(s.curve.strength(1e4))) for s in counted)
        low = min(max(s.ranges[0] / 2, float(s.curve.strength(last)) / 8) for s in counted)
        low = min(low, *(float(s.curve.strength(last)) / 1.5 for s in counted))
        axes.set(xlim=(first, last), ylim=(low, 1.4 * high))
        axes.set(xlabel="Cycles that reach the range, and endurance", ylabel="Stress range [MPa]")
        axes.xaxis.set_major_locator(LogLocator(numticks=9))
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 2e3 * low else (1,)))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value, 1)))
        axes.yaxis.set_major_formatter(FuncFormatter(lambda value, _: number(value)))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_minor_locator(NullLocator())
        axes.legend(loc="upper right", frameon=True, edgecolor="none", fontsize=8, handlelength=2.6)
        return drawing.saved(figure, "svg")


def planes(criterion: str, working: Working) -> bytes:
    """Damage by a plane criterion, on each plane of a grid."""
    assert working.planes is not None
    thetas, phis, damage = working.planes
    if len(thetas) == 1:
        return _tilted_planes(criterion, phis, damage[0])
    # From -90 to 90 degrees, as the calculation gives the critical plane.
    thetas = (thetas + 90) % 180 - 90
    order = np.argsort(thetas)[[*range(len(thetas)), 0]]
    thetas, damage = np.append(np.sort(thetas), thetas.min() + 180), damage[order]
    with drawing.figure(*SIZE) as figure:
        axes = new_axes(figure, f"Damage over the planes, by {criterion}", right=0.8)
        borders = MaxNLocator(colours.BANDS).tick_values(0, float(damage.max()) or 1.0)
        shades = colours.NEUTRAL[-(len(borders) - 1) :] + colours.NEUTRAL[-1:]
        filled = axes.contourf(thetas, phis, damage.T, borders, colors=shades)
        bar = figure.colorbar(filled, figure.add_axes((0.82, 0.15, 0.03, 0.7)))
        bar.set_ticks(list(borders), labels=[number(value, 3) for value in borders])
        bar.set_label("Damage [-]")
        theta, phi = np.unravel_index(damage.argmax(), damage.shape)
        axes.plot(
            thetas[theta], phis[phi], "o", mfc="white", mec=colours.INK, clip_on=False, zorder=5
        )
        axes.set_xticks(np.arange(-90, 91, 30))
        axes.set_yticks(np.arange(0, 91, 30))
        axes.set(
            xlabel="θ, turned from across the weld [°]", ylabel="φ, tilted out of the surface [°]"
        )
        return drawing.saved(figure, "svg")


def _tilted_planes(criterion: str, phis: Floats, damage: Floats) -> bytes:
    with drawing.figure(*SIZE) as figure:
        axes = new_axes(figure, f"Damage over the planes, by {criterion}")
        axes.plot(phis, damage, color=STYLES[0][0])
        axes.set(xlim=(0, 90), xlabel="φ, tilted about the toe [°]", ylabel="Damage [-]")
        axes.set_ylim(bottom=0)
        return drawing.saved(figure, "svg")


def ranges_over_planes(paths: Mapping[str, Floats]) -> bytes:
    """For criteria that search no plane: the largest ranges on the planes normal to the surface."""
    theta = np.arange(-90, 91, 2)
    cosine, sine = np.cos(np.radians(2 * theta)), np.sin(np.radians(2 * theta))
    weights = {
        "normal stress": np.array([(1 + cosine) / 2, (1 - cosine) / 2, sine]),
        "shear stress": np.array([-sine / 2, sine / 2, cosine]),
    }
    with drawing.figure(*SIZE) as figure:
        axes = new_axes(figure, "Largest range over the planes")
        for (name, weight), (colour, dashes) in zip(weights.items(), STYLES, strict=False):
            spans = np.max([_ranges(path, weight) for path in paths.values()], axis=0)
            axes.plot(theta, spans, color=colour, ls=dashes, label=name)
        axes.set(xlim=(-90, 90), xticks=range(-90, 91, 30), ylabel="Stress range [MPa]")
        axes.set_xlabel("θ, turned from across the weld [°]")
        axes.set_ylim(bottom=0)
        legend(axes, 2)
        return drawing.saved(figure, "svg")


def _ranges(path: Floats, weights: Floats) -> Floats:
    """Of the signals whose weights (3, signals) on the path's components are given."""
    parts = (weights.T.astype(path.dtype) @ path[at].T for at in batches(len(path)))
    extremes = [extreme for part in parts for extreme in (part.min(axis=1), part.max(axis=1))]
    return np.asarray(np.ptp(extremes, axis=0))


def _spectrum(
    axes: Axes, spectrum: Spectrum, colour: str, dashes: str, first: float, last: float
) -> None:
    curve, reached = spectrum.curve, np.cumsum(spectrum.counts)
    kept = np.unique(np.searchsorted(reached, np.geomspace(reached[0], reached[-1], 200)[:-1]))
    kept = np.union1d(kept, [len(reached) - 1]) if len(reached) > 200 else np.arange(len(reached))
    ends, ranges = reached[kept], spectrum.ranges[kept]
    name = shortened(SYMBOLS.get(spectrum.signal, spectrum.signal), 22)
    x, y = [first, *ends, ends[-1]], [ranges[0], *ranges, ranges[-1] * 1e-6]
    label = f"{name}: Σ n/N = {number(spectrum.miner, 3)}"
    axes.plot(x, y, drawstyle="steps-pre", color=colour, lw=2.2, ls=dashes, label=label)
    bends = np.sort(np.clip([first, curve.knee, curve.cutoff, last], first, last))
    label = f"FAT {number(curve.fat, 4)}, slope {number(curve.slope, 3)}"
    axes.plot(bends, curve.strength(bends), color=colour, lw=0.9, ls=dashes, label=label)


def new_axes(figure: Any, title: str, right: float = 0.97) -> Axes:
    axes: Axes = figure.add_axes((0.135, 0.15, right - 0.135, 0.7))
    figure.text(0.135, 0.94, title, weight="bold", size=9.5)
    axes.grid(True)
    return axes


def legend(axes: Axes, columns: int) -> None:
    """Above the axes. Labels are passed, since matplotlib would drop one that starts with _."""
    lines = list(axes.get_lines())
    place: Any = {
        "loc": "lower left",
        "bbox_to_anchor": (0, 1),
        "borderaxespad": 0,
        "borderpad": 0.2,
    }
    labels = [str(line.get_label()) for line in lines]
    legend = axes.legend(lines, labels, ncols=columns, columnspacing=1, handletextpad=0.4, **place)
    for line in legend.get_lines():
        line.set_linewidth(1.5)


def _extremes(signals: Floats) -> Any:
    """Indices of few enough samples to draw, among them every stretch's highest and lowest."""
    if len(signals) <= 4 * _SAMPLES:
        return np.arange(len(signals))
    stretches = np.array_split(np.arange(len(signals)), _SAMPLES)
    picks = [s[pick(signals[s], axis=0)] for s in stretches for pick in (np.argmin, np.argmax)]
    return np.unique(np.concatenate(picks))
