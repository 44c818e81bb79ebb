"""Numbering the welds that a search has found, and narrowing them down."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fepost.geometry.vectors import norm
from fepost.job.welds import Weld, method_of
from fepost.welds.finding.positions import Courses
from fepost.welds.ledges import is_ledge
from fepost.welds.left_out import NOT_OF_KINDS, LeftOut, Omission
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError, suggest
from fepost_readers.model import FEModel

_Key = tuple[int, int | None]
"""A search, and a line of it."""
UNDECIDED = (
    "no entry of the job keeps or drops it",
    "Choose the welds again with `fepost welds FILE --html PAGE`, or name it in `at`, `drop_at` "
    "or `drop`.",
)


def numbered(searches: Sequence[Sequence[Plan]], points: Floats) -> list[Plan]:
    """The plans of all searches, with `line` counting from 1.

    Jobs name these numbers in `drop`, so the welds that the first release found keep theirs, and
    all others follow.
    """
    welds: dict[_Key, list[Plan]] = defaultdict(list)
    old: dict[_Key, list[Ints]] = defaultdict(list)
    new: dict[_Key, list[Ints]] = defaultdict(list)
    for search, plans in enumerate(searches):
        for plan in plans:
            welds[search, plan.line].append(plan)
            if plan.split_from is not None:
                old[search, plan.split_from].append(plan.nodes)
            is_new = plan.is_new or plan.split_from is not None
            (new if is_new else old)[search, plan.line].append(plan.nodes)
    for (search, line), plans in welds.items():
        if plans[0].ranked_by is not None and plans[0].split_from is None:
            old[search, line] = [plans[0].ranked_by]
    added = {key: nodes for key, nodes in new.items() if key not in old}
    order = [*_largest_first(old, points), *_largest_first(added, points)]
    number = {key: n for n, key in enumerate(order, 1)}
    return [
        replace(plan, line=number[key], split_from=number.get((key[0], plan.split_from)))
        for key in order
        for plan in welds[key]
    ]


def _largest_first(welds: Mapping[_Key, list[Ints]], points: Floats) -> list[_Key]:
    """Size and distance from the model's centre do not depend on labels or position. Only welds
    that tie in both, by symmetry, are ordered by their coordinates."""
    names, middle = list(welds), np.nanmean(points, axis=0)
    positions = [points[np.concatenate(nodes)] for nodes in welds.values()]
    centres = np.array([position.mean(axis=0) for position in positions]).reshape(-1, 3)
    sizes = np.array([norm(p - c).mean() for p, c in zip(positions, centres, strict=True)])
    tie = 1e-3 * sizes.max(initial=0)
    keys = [_ranks(key, tie) for key in (*centres.T[::-1], norm(centres - middle), -sizes)]
    return [names[at] for at in np.lexsort(keys).tolist()]


def _ranks(values: Floats, tie: float) -> Ints:
    order = np.argsort(values)
    ranks = np.zeros(len(values), int)
    ranks[order[1:]] = np.cumsum(np.diff(values[order]) > tie)
    return ranks


def narrowed(
    plans: Sequence[Plan], weld: Weld, model: FEModel, mm: float, peers: Sequence[Weld] = ()
) -> list[Plan]:
    """The numbered plans, with an omission on what the weld's keys do not choose. A joint that
    the user leaves out needs no further check.

    `peers` are the job's other searches for the same lines.
    """
    count = max(plan.line for plan in plans)
    if unknown := [number for number in weld.drop if number > count]:
        raise InputError(
            f"`drop` names weld {unknown[0]}, but the search finds {count}",
            "`fepost welds` lists them with their numbers.",
        )
    chosen, others, dropped = [], [], set(weld.drop)
    dropped_at: set[int] = set()
    if weld.drop_at:
        courses = Courses(plans, model, mm)
        dropped_at = courses.dropped_by(weld.drop_at) - courses.touched_by(weld.at or ())
    for plan in plans:
        if reason := _why_dropped(plan, dropped, dropped_at):
            others.append(_not_chosen(plan, reason))
        elif method_of(weld).is_weld and kind_of(plan) not in weld.kinds:
            others.append(_not_chosen(plan, NOT_OF_KINDS.format(kind_of(plan))))
        else:
            chosen.append(plan)
    region = _region(weld, model, chosen)
    outside = f"it lies outside {_keys_given(weld, 'box', 'within')}"
    others += [_not_chosen(plan, outside) for plan in restricted(chosen, ~region)]
    chosen = restricted(chosen, region)
    if not chosen:
        raise InputError(
            "nothing that the search finds is left by "
            + _keys_given(weld, "kinds", "box", "within", "drop", "drop_at"),
            "Widen the search; `fepost welds` lists what it finds. Coordinates are in model units.",
        )
    if weld.near is not None:
        near = np.array(weld.near)
        line = min(chosen, key=lambda plan: norm(model.points[plan.nodes] - near).min()).line
        farther = "another weld is nearer to `near`"
        chosen = [plan if plan.line == line else _not_chosen(plan, farther) for plan in chosen]
    if weld.at is not None:
        chosen = _by_position(chosen, weld, peers, Courses(chosen, model, mm))
    return [*chosen, *others]


def _by_position(
    plans: Sequence[Plan], weld: Weld, peers: Sequence[Weld], courses: Courses
) -> list[Plan]:
    """A line that no entry keeps or drops may be a weld that was added since they were written.

    Roots are checked only where the job asks, as the verdict says. A new weld shows by its toes.
    """
    method, kept, lines = method_of(weld), courses.kept_by(weld.at or ()), courses.lines
    if method.has_throat or not method.is_weld:
        return [plan for plan in plans if plan.line in kept]
    elsewhere = courses.touched_by([point for peer in peers for point in peer.at or ()]) - kept
    dropped_at = courses.dropped_by([point for peer in peers for point in peer.drop_at])
    numbers = {number for peer in peers for number in peer.drop}

    def decided(plan: Plan) -> Plan:
        # What has no course is no weld, or a ledge that only the stress can judge.
        if plan.line in kept or plan.line not in lines:
            return plan
        if reason := _why_dropped(plan, numbers, dropped_at):
            return _not_chosen(plan, reason)
        return plan if plan.omission else plan.leaving_out(*UNDECIDED)

    return [decided(plan) for plan in plans if plan.line not in elsewhere]


def _why_dropped(plan: Plan, numbers: set[int], dropped_at: set[int]) -> str:
    if {plan.line, plan.split_from} & numbers:
        return "`drop` names it"
    return "`drop_at` names it" if plan.line in dropped_at else ""


def _not_chosen(plan: Plan, reason: str) -> Plan:
    is_no_weld = plan.omission is not None and not plan.omission.remedy and not is_ledge(plan)
    return plan if is_no_weld else plan.leaving_out(reason)


def kind_of(plan: Plan) -> str:
    """A search that does not tell kinds apart, as that for notches, finds beads."""
    return plan.points.kind or "bead"


def _keys_given(weld: Weld, *keys: str) -> str:
    given = (key for key in keys if getattr(weld, key) != Weld.model_fields[key].default)
    return " and ".join(f"`{key}`" for key in given)


def listed(plans: Sequence[Plan], model: FEModel) -> tuple[LeftOut, ...]:
    """A record for each line and reason, of plans with an omission."""
    alike: dict[tuple[int, Omission], list[Plan]] = defaultdict(list)
    for plan in plans:
        assert plan.omission is not None
        alike[plan.line, plan.omission].append(plan)
    records = []
    for (line, omission), (first, *others) in alike.items():
        node = int(first.nodes[len(first.nodes) // 2])
        records.append(
            LeftOut(
                weld=first.points.weld.name,
                line=line,
                kind=kind_of(first),
                reason=omission.reason,
                remedy=omission.remedy,
                nodes=len(np.unique(np.concatenate([plan.nodes for plan in (first, *others)]))),
                node=model.label(node),
                position=tuple(model.points[node].tolist()),
            )
        )
    return tuple(sorted(records, key=lambda record: record.line))


def restricted(plans: Sequence[Plan], allowed: Mask) -> list[Plan]:
    """The plans with the allowed nodes only."""
    inside = [(plan, allowed[plan.nodes]) for plan in plans]
    return [
        plan if kept.all() else plan.take(np.flatnonzero(kept))
        for plan, kept in inside
        if kept.any()
    ]


def _region(weld: Weld, model: FEModel, plans: Sequence[Plan]) -> Mask:
    inside = np.ones(len(model.points), bool)
    if weld.box is not None:
        lower, upper = np.sort(weld.box, axis=0)
        slack = 1e-5 * np.ptp(model.points, axis=0).max()
        inside = ((model.points >= lower - slack) & (model.points <= upper + slack)).all(axis=1)
    if weld.within is not None:
        is_member = np.bincount(members(weld.within, model, "within"), minlength=len(inside)) > 0
        on_member = [p.nodes[is_member[p.beneath]] for p in plans if p.beneath is not None]
        is_member[np.concatenate([np.zeros(0, np.intp), *on_member])] = True
        inside &= is_member
    return inside


def members(name: str, model: FEModel, key: str) -> Ints:
    """The nodes of the node set, or else of the element set, of this name."""
    try:
        return model.node_set(name)
    except InputError:
        try:
            cells = model.element_set(name)
        except InputError:
            known = [*model.node_sets, *model.element_sets]
            raise InputError(f"`{key}` names no set: '{name}'", suggest(name, known)) from None
    chosen = np.bincount(cells, minlength=model.cell_count) > 0
    parts = zip(model.cells, np.split(chosen, model.first_cells[1:-1]), strict=True)
    return np.concatenate([block.nodes[part].ravel() for block, part in parts])
