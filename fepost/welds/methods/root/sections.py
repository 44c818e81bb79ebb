"""What solids and shells share: where the plate is cut, and the plans that come of it."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepost.geometry.graphs import median_by, split_by
from fepost.geometry.skin import Skin
from fepost.geometry.walk import walk
from fepost.job.extrapolation import Extrapolation
from fepost.job.welds import Weld
from fepost.welds.finding.toes import Toes
from fepost.welds.methods.root.joints import Roles, ToePoints
from fepost.welds.plan import Plan, thickness_in_use
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.model import FEModel

_ROOM = 0.5
"""Steps of free plate beyond the last section, where another weld or an edge may disturb it."""
_CRAMPED, _TOO_SHORT = 0.7, 0.4
"""The step between sections, over the plate's thickness."""
_NO_ATTACHED_PLATE = (
    "no plate was found that stands on the other, as in a lap joint",
    "Name the plate with `attached`, give the root's `line_loads`, or `drop` the line.",
)


def rule_of(steps: Sequence[float]) -> Extrapolation:
    """Stations at so many steps from the toe, on a mesh of any size."""
    return Extrapolation("line loads", tuple(steps), (0.0,) * len(steps), True, np.inf)


def element_size(skin: Skin, toes: Toes, mm: float) -> Floats:
    """In mm across the toe: the usual one of each line, so that its sections are straight."""
    size = mm * skin.surface.extents(skin.surface.face_of[toes.corners], toes.frames[:, 0])
    return median_by(toes.line, size, len(toes.closed))[toes.line]


def step_that_fits(
    skin: Skin, toes: Toes, rule: Extrapolation, wanted: Floats, mm: float
) -> Floats:
    """In mm: the wanted step, or a shorter one on a short plate or before a hole."""
    from scipy.spatial import KDTree

    steps, origin = rule.distances[-1] + _ROOM, toes.origins(skin)
    free = walk(skin, toes.corners, toes.frames, steps * wanted[:, None] / mm, origin).length
    own = np.where(np.isnan(wanted), np.nan, np.maximum(mm * free / steps, 1e-3 * wanted))
    # Only straight sections keep the sums of statics, so a short step holds for its neighbours too.
    short, step = np.flatnonzero(own < 0.99 * wanted), own.copy()
    around = KDTree(origin).query_ball_point(origin[short], steps * wanted[short] / mm)
    for point, near in zip(short.tolist(), map(np.array, around), strict=True):
        near = near[toes.line[near] == toes.line[point]]
        step[near] = np.minimum(step[near], np.maximum(own[point], wanted[near] / 2))
    return step


def with_thickness(plan: Plan, step: Floats, thickness: Floats) -> Plan:
    """In place of the step, for which the rule took it. With flags where the plate is short."""
    flags = {name: mask for name, mask in plan.points.flags.items() if name != "toe-corner"}
    plan = replace(plan, points=replace(plan.points, thickness=thickness, flags=flags))
    plan = plan.refusing("leaves-plate", plan.valid & (step < _TOO_SHORT * thickness))
    return plan.flagging("short-plate", plan.valid & (step < _CRAMPED * thickness))


def for_search(weld: Weld) -> Weld:
    """The toe search must not take the root's `toward` for its own."""
    return weld.model_copy(update={"toward": None})


def search_key(weld: Weld) -> Hashable:
    """All that the toes of a root's search depend on, so that entries can share them."""
    return weld.thickness, weld.max_element_size


def roles_key(weld: Weld) -> Hashable:
    """The same for their `Roles`, before the job has its say."""
    return search_key(weld), weld.throat, weld.joint


def forces_thickness(weld: Weld, measured: Floats) -> Floats:
    """The forces are those in the model, whatever thickness the job states."""
    return np.where(np.isnan(measured), weld.thickness or np.nan, measured)


def finished(plan: Plan, weld: Weld, uncertain: Mask) -> Plan:
    """As the job's weld, with its thickness."""
    measured = plan.points.thickness
    points = replace(plan.points, weld=weld, thickness=thickness_in_use(weld, measured))
    plan = replace(
        plan, points=points, is_new=False, split_from=None, ranked_by=None
    ).checking_thickness(measured)
    return plan.flagging("attached-uncertain", uncertain & plan.valid)


def parts_of(toes: ToePoints, chosen: Mask) -> Iterator[tuple[int, Ints, Ints]]:
    """Each plan with chosen points, their places in it, and those in the row of all points."""
    points = np.flatnonzero(chosen)
    for part in split_by(toes.plan[points]):
        plan = int(toes.plan[points[part[0]]])
        yield plan, points[part] - np.searchsorted(toes.plan, plan), points[part]


def no_joint(model: FEModel, nodes: Ints) -> InputError:
    return InputError(
        f"node {model.label(nodes[0])} is at no joint where a plate stands on another",
        "Give the nodes of the joint line or of its sharp toes, and in `attached` a plate that has "
        "them. A lap joint needs `attached`, or the root's `line_loads`.",
    )


def without_a_role(plans: Sequence[Plan], toes: ToePoints, roles: Roles) -> Iterator[Plan]:
    """Toes at which no root is assessed. Those round the end of a plate belong to its joint."""
    known = roles.attached | roles.base
    lost = toes.apart(~known, known, 2 * toes.reach) | toes.foreign(known) & toes.on_face
    for plan, own, _ in parts_of(toes, lost):
        yield plans[plan].take(own).leaving_out(*_NO_ATTACHED_PLATE)
