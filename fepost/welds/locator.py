"""From the job's welds to plans: which nodes, which kind of mesh, and under which name."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.job.welds import AUTO, KINDS, NARROWING_KEYS, STRENGTH_KEYS, Weld, method_of
from fepost.progress import Progress, silent
from fepost.welds.checks import implausible_size
from fepost.welds.finding.selection import kind_of, listed, narrowed, numbered, restricted
from fepost.welds.ledges import is_ledge
from fepost.welds.left_out import LeftOut, by_reason, described
from fepost.welds.memo import Memo
from fepost.welds.parts import Parts, procedure_of
from fepost.welds.plan import Plan
from fepost_readers.arrays import Mask
from fepost_readers.errors import InputError, placed
from fepost_readers.model import FEModel
from fepost_readers.notes import Note


class Locator:
    """Finds the job's welds in one model, each by the procedure of its method."""

    def __init__(self, model: FEModel, mm: float) -> None:
        model.require_mesh()
        self.model, self.mm = model, mm
        self.parts, self._searches, self._labels = Parts(model, mm), Memo(), Memo()

    def of_all(self, welds: Sequence[Weld], progress: Progress = silent) -> list[Plan]:
        """In the order of the job. Named welds keep their nodes, and then earlier searches.

        Ledges are among them, because only the stress shows whether they can be left out.
        """
        found: dict[int, list[Plan]] = {}
        omitted: dict[int, list[Plan]] = {}
        taken = _Taken(len(self.model.points))
        for index, weld in sorted(enumerate(welds), key=lambda pair: _takes_the_rest(pair[1])):
            progress("Finding weld points", len(found), len(welds) if len(welds) > 1 else 0)
            with placed(f"weld '{weld.name}'"):
                is_search = weld.nodes == AUTO
                met = self._searched(weld, welds) if is_search else (self._named(weld), [])
            found[index], omitted[index] = taken.claim(met[0], weld), met[1]
        # What one search leaves out, another weld may assess.
        rest = [taken.unassessed(omitted[n], found[n], weld) for n, weld in enumerate(welds)]
        left_out = [line for own in rest for line in listed(own, self.model)]
        idle = [
            f"weld '{weld.name}' finds only nodes that other welds have taken"
            for index, weld in enumerate(welds)
            if not found[index] and not omitted[index]
        ]
        plans: list[Plan] = []
        for index, weld in enumerate(welds):
            plans += self._finished(found[index], weld)
            plans += [self._labelled(plan, weld) for plan in rest[index] if is_ledge(plan)]
        if all(map(is_ledge, plans)):
            raise _nothing_to_assess(left_out)
        first = next(plan for plan in plans if not is_ledge(plan))
        others, lines = [plan for plan in plans if plan is not first], _once(left_out, welds)
        first = replace(first, points=replace(first.points, left_out=lines))
        return [first.warning(*idle, *_unassessed_joints(lines)), *others]

    def found(self, weld: Weld) -> tuple[list[Plan], tuple[LeftOut, ...]]:
        """What a search finds, which may be nothing, and what it leaves out."""
        plans = self._search(weld)
        kept, omitted = self._narrowed(plans, weld) if plans else ([], [])
        return self._finished(kept, weld), listed(omitted, self.model)

    def met(self, weld: Weld) -> list[Plan]:
        """The same as bare plans, of which those that are left out have an omission."""
        plans = self._search(weld)
        return narrowed(plans, weld, self.model, self.mm) if plans else []

    def _search(self, weld: Weld) -> list[Plan]:
        """Entries that differ only in their choice of lines, and in strength, share one search."""
        key = weld.model_dump_json(exclude={"name", *NARROWING_KEYS, *STRENGTH_KEYS})
        return [plan.of_weld(weld) for plan in self._searches.get(key, lambda: self._find(weld))]

    def _find(self, weld: Weld) -> list[Plan]:
        plans = numbered(self.parts.search(weld), self.model.points)
        skipped = self.parts.skipped(weld)
        return [replace(plan, notes=plan.notes + skipped) if skipped else plan for plan in plans]

    def _narrowed(
        self, plans: Sequence[Plan], weld: Weld, peers: Sequence[Weld] = ()
    ) -> tuple[list[Plan], list[Plan]]:
        """The plans to assess, and those that are left out. A screening has no lines to list."""
        plans = narrowed(plans, weld, self.model, self.mm, peers)
        omitted = [plan for plan in plans if plan.omission and method_of(weld).is_weld]
        return [plan for plan in plans if not plan.omission], omitted

    def _searched(self, weld: Weld, welds: Sequence[Weld]) -> tuple[list[Plan], list[Plan]]:
        if plans := self._search(weld):
            return self._narrowed(plans, weld, _peers(weld, welds))
        procedure = procedure_of(weld)
        problem = f"the search finds no {procedure.sought.format(weld=weld)}"
        raise InputError(
            "; ".join([problem, *self.parts.skipped(weld), *implausible_size(self.model, self.mm)]),
            self.model.deck_problem or procedure.if_not_found,
        )

    def _named(self, weld: Weld) -> list[Plan]:
        model = self.model
        given = weld.nodes or ()
        nodes = np.unique(
            model.node_set(given) if isinstance(given, str) else model.find_nodes(given)
        )
        if not len(nodes):
            raise InputError(f"the set '{given}' has no nodes", "Name another set.")
        return self.parts.at_nodes(weld, nodes)

    def _finished(self, plans: Sequence[Plan], weld: Weld) -> list[Plan]:
        notes = dict.fromkeys(note for plan in plans for note in plan.notes)
        named = [self._labelled(plan, weld) for plan in plans]
        return [*(first.warning(*notes) for first in named[:1]), *named[1:]]

    def _labelled(self, plan: Plan, weld: Weld) -> Plan:
        """With its name and labels, and its distance counted from its first point."""
        points = plan.points
        line = plan.line if weld.nodes == AUTO and method_of(weld).is_weld else None
        distance = None if points.distance is None else points.distance - points.distance.min()
        # Both faces of a shell have the same nodes, and a million labels take 70 MB.
        nodes = plan.nodes.astype(np.intp)
        labels = self._labels.get(nodes.tobytes(), lambda: self.model.labels_of(nodes))
        kind = "" if line is None else kind_of(plan)
        points = replace(points, line=line, kind=kind, labels=labels, distance=distance)
        return replace(plan, points=points.named())


class _Taken:
    """The nodes that welds have taken at each site. Where lines of two kinds meet, both keep
    the node, so that an entry for each kind assesses what one for all kinds would."""

    def __init__(self, count: int) -> None:
        self._nodes: dict[tuple[str, str], Mask] = defaultdict(lambda: np.zeros(count, bool))

    def rest(self, plans: Sequence[Plan], weld: Weld) -> list[Plan]:
        """What no weld has taken so far."""
        if not (site := method_of(weld).site):
            return list(plans)
        free: dict[str, Mask] = {kind: ~self._nodes[site, kind] for kind in KINDS}
        return [left for plan in plans for left in restricted([plan], free[kind_of(plan)])]

    def unassessed(self, omitted: Sequence[Plan], found: Sequence[Plan], weld: Weld) -> list[Plan]:
        """The same, and the ledges of lines that the weld reads on their other member."""
        lines = {plan.line for plan in found}
        own = dict.fromkeys(plan for plan in omitted if is_ledge(plan) and plan.line in lines)
        return [*own, *self.rest([plan for plan in omitted if plan not in own], weld)]

    def claim(self, plans: Sequence[Plan], weld: Weld) -> list[Plan]:
        """The weld's share of the plans. A named weld keeps all."""
        is_search = weld.nodes == AUTO
        kept = self.rest(plans, weld) if _takes_the_rest(weld) else list(plans)
        if site := method_of(weld).site:
            for plan in kept:
                for kind in [kind_of(plan)] if is_search else KINDS:
                    self._nodes[site, kind][plan.nodes] = True
        return kept


def _takes_the_rest(weld: Weld) -> bool:
    """Lines that `at` names are named welds: where they meet, each is read on its own plates."""
    return weld.nodes == AUTO and weld.at is None


def _peers(weld: Weld, welds: Sequence[Weld]) -> list[Weld]:
    """The other searches that meet the same lines."""
    sought = AUTO, method_of(weld).site, weld.radius
    return [w for w in welds if w is not weld and (w.nodes, method_of(w).site, w.radius) == sought]


def _once(left_out: Sequence[LeftOut], welds: Sequence[Weld]) -> tuple[LeftOut, ...]:
    """Several searches meet the same lines. Each is listed once, with its weightiest reason."""
    kinds = {weld.name: weld.kinds for weld in welds}
    first: dict[tuple[int, str, int], LeftOut] = {}
    for line in sorted(left_out, key=lambda o: (not o.needs_check, o.kind not in kinds[o.weld])):
        first.setdefault((line.line, line.node, line.nodes), line)
    return tuple(first.values())


def _unassessed_joints(left_out: Sequence[LeftOut]) -> list[Note]:
    """One for each reason. They keep the verdict from being a pass."""
    return [
        Note("unassessed-joint", f"Not assessed: {described(lines)}. {lines[0].remedy}")
        for lines in by_reason(left_out)
        if lines[0].needs_check
    ]


def _nothing_to_assess(left_out: Sequence[LeftOut]) -> InputError:
    first = max(left_out, key=lambda line: line.needs_check)
    return InputError(
        f"the search finds no weld toe that it can assess; it leaves out line {first.line}, "
        f"at node {first.node}: {first.reason}",
        first.remedy or "`fepost welds` lists what is left out. Name a weld's nodes with a set.",
        place=f"weld '{first.weld}'",
    )
