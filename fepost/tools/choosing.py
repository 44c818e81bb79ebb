"""`fepost welds --html`: what there is to choose from, each with the points that name it."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fepost.geometry.vectors import dot, norm
from fepost.job import Weld
from fepost.job.methods import ROOT
from fepost.job.welds import AUTO, method_of
from fepost.output import saving
from fepost.output.web.choosing import Choices, Line, Root, page_of
from fepost.tools.inspection import Survey
from fepost.welds.finding.positions import Courses
from fepost.welds.finding.selection import kind_of
from fepost.welds.locator import Locator
from fepost.welds.methods.root.joints import ALONGSIDE
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError

_ACROSS_A_WELD = 2.5
"""How far the two toes of one weld may lie apart, in thicknesses of the attached plate."""
_CARRIED = ("box", "within", "radius")
"""Keys of the search that change its lines, so that the entries need them too."""


def write_page(survey: Survey, file: Path, **search: Any) -> None:
    """`search` holds the keys that gave the survey."""
    keys = {key: value for key, value in search.items() if value is not None}
    if not survey.found and not survey.left_out:
        problem = "the search finds no line, so there is nothing to choose on a page"
        raise InputError(
            problem, "Check --units and --method, or widen the search.", survey.model.path
        )
    page = page_of(choices_of(survey, Weld(name="weld", nodes=AUTO, **keys)))
    saving.replace(file, page.encode(), "Choose another file.")


def choices_of(survey: Survey, weld: Weld) -> Choices:
    """It searches again, for the course of what is left out.

    Lines that `near` or `kinds` leave out are offered as dropped, since the entries must decide
    on every line.
    """
    model, locator = survey.model, Locator(survey.model, survey.mm)
    keys = weld.model_dump(include=set(_CARRIED), exclude_defaults=True)
    plans = locator.met(Weld(name=weld.name, method=weld.method, nodes=AUTO, **keys))
    asked_for = {points.line for points in survey.found}
    asked_for |= {line.line for line in survey.left_out if line.needs_check}
    roots, no_roots = _roots(locator, keys) if method_of(weld).site == "toe" else ([], "")
    by_line, by_root = _by_line(plans), _by_line(roots)
    marks = Courses(plans, model, survey.mm).marks()
    root_marks = Courses(roots, model, survey.mm).marks()
    rooted = _roots_of({line: by_line[line] for line in marks}, roots, survey.mm)
    lines = []
    for number, parts in by_line.items():
        at, named = marks.get(number, (np.empty((0, 3)), set[int]()))
        read = [plan.points for plan in parts if not plan.omission]
        own = survey.facts(read) if read else {}
        length, thickness = own.get("length", 0.0), own.get("thickness", [])
        twins, kind = sorted(named - {number}), kind_of(parts[0])
        own_roots, is_kept = rooted.get(number, []), number in asked_for
        lines.append(Line(number, kind, parts, length, thickness, at, twins, own_roots, is_kept))
    offered = [Root(number, root_marks[number][0]) for number in by_root]
    return Choices(model, survey.units, survey.mm, weld, keys, lines, offered, no_roots)


def _by_line(plans: Sequence[Plan]) -> dict[int, list[Plan]]:
    lines: dict[int, list[Plan]] = defaultdict(list)
    for plan in sorted(plans, key=lambda plan: plan.line):
        lines[plan.line].append(plan)
    return dict(lines)


def _roots(locator: Locator, keys: dict[str, Any]) -> tuple[list[Plan], str]:
    """Or why there are none. Where a root lies does not depend on its throat."""
    try:
        plans = locator.met(
            Weld(name="root", method=ROOT.name, nodes=AUTO, throat=1, sides=2, **keys)
        )
    except InputError as error:
        return [], error.problem
    return [plan for plan in plans if not plan.omission], ""


def _roots_of(
    lines: dict[int, list[Plan]], roots: Sequence[Plan], mm: float
) -> dict[int, list[int]]:
    """A root is read at the toe on the attached plate. The weld's other toe runs beside that."""
    from scipy.spatial import KDTree

    if not roots:
        return {}
    position = np.concatenate([_positions(plan) for plan in roots])
    along = np.concatenate([np.asarray(plan.points.frame)[:, 1] for plan in roots])
    reach = _ACROSS_A_WELD * np.concatenate([plan.points.thickness for plan in roots]) / mm
    root_of = np.repeat([plan.line for plan in roots], [len(plan.nodes) for plan in roots])
    tree, found = KDTree(position), {}
    for number, parts in lines.items():
        if not (parts := [plan for plan in parts if not plan.omission]):
            continue
        own = np.concatenate([_positions(plan) for plan in parts])
        own_along = np.concatenate([np.asarray(plan.points.frame)[:, 1] for plan in parts])
        nearest = np.asarray(tree.query(own)[1])
        is_beside = norm(np.cross(own - position[nearest], along[nearest])) <= reach[nearest]
        is_beside &= abs(dot(own_along, along[nearest])) > ALONGSIDE
        # The ends of a line touch other welds, and one that runs on in line is another too.
        beside = np.bincount(root_of[nearest[is_beside]])
        spanned = np.bincount(root_of[np.unique(nearest[is_beside])])
        found[number] = np.flatnonzero((beside > len(own) / 4) & (spanned > 1)).tolist()
    return found


def _positions(plan: Plan) -> Floats:
    return np.asarray(plan.points.position)
