"""The weld entries that fit a model: its sets that are named like welds, and a search."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from fepost.job import Weld
from fepost.job.methods import METHODS
from fepost.job.model import UNITS
from fepost.job.welds import AUTO, KINDS, method_of
from fepost.readable import first_few
from fepost.tools.starter.text import Section, comment, line, plain, quoted
from fepost.welds import extract, survey
from fepost_readers.arrays import Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.model import FEModel

MOST_TRIED, MOST_LISTED = 20, 60

_SET_NAMES = {"notch": "notch|root|keyhole", "hot-spot": "toe|weld|seam"}
_CURVES = {
    "hot-spot": line(
        'curve = "IIW 90"', 'a load-carrying fillet; "IIW 100" otherwise. Or "EC3 90", "DNV D air"'
    ),
    "notch": line('# curve = "IIW 225"', "the default for steel and a radius of 1 mm"),
    "surface": line('# curve = "IIW 160"', "the default is for unwelded metal"),
}
_KINDS = {
    "bead": "toes of welds that the mesh shows",
    "tie": "where parts are tied or linked",
    "junction": "joints without a bead; `drop` those that are no welds",
}
_SCREENING = (
    "No weld was found, so this job assesses no weld. It only screens the surface on the curve of "
    "unwelded metal, which is unsafe at a weld. Name each weld's toe with a node set."
)


def weld_section(model: FEModel) -> Section:
    lines = []
    if model.node_sets:
        sets = [f"{name} ({len(nodes)})" for name, nodes in model.node_sets.items()]
        lines += comment(f"Node sets, with their sizes: {first_few(sets, MOST_LISTED)}.")
    if welds := _Trial(model).proposed():
        return Section([*lines, *(text for weld in welds for text in _entry(weld))])
    screening = _entry(Weld(name="surface", method="surface"))
    return Section([*lines, *comment(_SCREENING), *screening], (_SCREENING,))


def _entry(weld: Weld) -> Iterator[str]:
    *others, last = map(quoted, METHODS)
    yield from ("[[welds]]", f"name = {quoted(weld.name)}")
    yield line(f'method = "{weld.method}"', f"{', '.join(others)} or {last}")
    is_found = weld.nodes == AUTO
    note = "`fepost welds` shows what is found" if is_found else 'chosen by its name; or "auto"'
    if is_found and weld.kinds == KINDS and method_of(weld).site == "toe":
        note = "every line that no other entry has; `drop` those that are no welds"
    yield line(f"nodes = {quoted(str(weld.nodes))}", note)
    if weld.kinds != KINDS:
        yield line(f"kinds = [{quoted(weld.kinds[0])}]", _KINDS[weld.kinds[0]])
    yield _CURVES[weld.method]
    if "extrapolation" in method_of(weld).keys:
        yield line('extrapolation = "0.4t/1.0t"', '"0.5t/1.5t" on a coarse mesh')
        yield line("# thickness = 10", "mm; taken from the model if left out")
    yield ""


class _Trial:
    """Tries welds on one stress state of the model."""

    def __init__(self, model: FEModel) -> None:
        self.model = model
        # Many solvers begin with the unloaded state, in which no weld can be assessed.
        for state in (state for state in model.steps if state.fields):
            self.stress = model.stress(state, state.fields[0])
            if any(
                np.nan_to_num(one).any() for one in (self.stress.nodal, *self.stress.top.values())
            ):
                break
        # A structure is hardly under 20 mm long, so then it is in metres.
        guess = 1000.0 if np.ptp(model.points, axis=0).max() < 20 else 1.0
        self.mm = UNITS[model.units][0] if model.units else guess
        self.taken: Mask = np.zeros(len(model.points), bool)

    def proposed(self) -> list[Weld]:
        """Sets named like welds or else rounded notches, and each kind of line that they leave."""
        welds = self._named() or self._working([Weld(name="notch", method="notch", nodes=AUTO)])
        has_notches = any(method_of(weld).has_radius for weld in welds)
        kinds = self._kinds_left(only_on_shells=has_notches)
        names = {weld.name for weld in welds}
        searches = [
            Weld(name=kind + "s" * (kind in names), method="hot-spot", nodes=AUTO, kinds=(kind,))
            for kind in KINDS
            if kind in kinds
        ]
        # The last takes the rest, or a joint of another kind that the design gains would pass
        # unseen. Beside notches, the rest would be the toes of solids, which those stand for.
        if searches and not has_notches:
            searches[-1] = Weld(name=searches[-1].name, method="hot-spot", nodes=AUTO)
        return welds + searches

    def _named(self) -> list[Weld]:
        for method, pattern in _SET_NAMES.items():
            names = [name for name in self.model.node_sets if re.search(pattern, name, re.I)]
            named = [Weld(name=plain(name), method=method, nodes=name) for name in names]
            if len(named) <= MOST_TRIED and (working := self._working(named)):
                return working
        return []

    def _working(self, welds: Sequence[Weld]) -> list[Weld]:
        working = []
        for weld in welds:
            with suppress(InputError):
                found = extract(self.model, [weld], [self.stress], self.mm, np.ones(1))
                if any(np.isfinite(points.stress).any() for points in found):
                    working.append(weld)
                    self.taken[np.concatenate([points.nodes for points in found])] = True
        return working

    def _kinds_left(self, only_on_shells: bool) -> set[str]:
        """Also of joints that cannot be assessed, so that the run says so."""
        try:
            search = Weld(name="weld", method="hot-spot", nodes=AUTO)
            found, left_out = survey(self.model, search, self.mm)
        except InputError:
            return set()
        nodes: dict[str, list[Ints]] = defaultdict(list)
        for points in found:
            if points.nodes is not None and (points.face or not only_on_shells):
                nodes[points.kind].append(points.nodes)
        kinds = {kind for kind, some in nodes.items() if not self.taken[np.concatenate(some)].all()}
        if kinds or self.taken.any():
            kinds |= {line.kind for line in left_out if line.needs_check}
        return kinds
