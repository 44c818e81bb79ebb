"""What the toes of a solid tell of a joint: which plate ends there, and where its beads are."""

from dataclasses import astuple

import numpy as np

from fepost.geometry.rays import facet_normals, first_hits
from fepost.geometry.vectors import dot
from fepost.job.welds import Weld
from fepost.welds.meshes.solids import Solids
from fepost.welds.methods.root.joints import PARALLEL, Roles, ToePoints
from fepost_readers.arrays import Ints, Mask

_LONG_GAP = 0.2
"""Of a bead's length. A shorter stretch without one is only its run-out."""
_OVERHANG = 0.3
"""A plate runs on if it reaches so many of its thicknesses beyond the other plate."""


def roles_in_solid(solids: Solids, toes: ToePoints, weld: Weld) -> Roles:
    meetings = toes.crossings()
    facing = dot(toes.normal[meetings.other], toes.across[meetings.own]) > 0
    facing &= dot(toes.normal[meetings.own], toes.across[meetings.other]) > 0
    meetings = meetings.take(facing)
    runs_on = [
        _runs_on(solids, toes, *pair)
        for pair in ((meetings.own, meetings.other), (meetings.other, meetings.own))
    ]
    if weld.joint == "butt":  # two plates in one plane, which both end at the weld
        butts = toes.in_line()
        butts = butts.take(~np.isin(butts.own, meetings.own))
        meetings += butts
        runs_on = [np.append(mask, np.zeros(len(butts.own), bool)) for mask in runs_on]
    return _as_on_the_far_face(toes.roles(meetings, *runs_on), toes)


def _as_on_the_far_face(roles: Roles, toes: ToePoints) -> Roles:
    """A weld out to the edge of the base has no toe there. Its plate's other toe stands in."""
    own, other = _face_to_face(toes)
    is_lone = (roles.partner[own] < 0) & roles.attached[other]
    own, other = own[is_lone], other[is_lone]
    roles = Roles(*map(np.copy, astuple(roles)))
    for values in (roles.attached, roles.uncertain, roles.partner):
        values[own] = values[other]
    higher = dot(toes.position[own] - toes.position[other], toes.across[own])
    roles.leg[own] = np.maximum(roles.leg[other] + higher, 0)
    return roles


def _runs_on(solids: Solids, toes: ToePoints, own: Ints, other: Ints) -> Mask:
    """Whether a plate's mid-plane stays in its material until it is past the other plate."""
    t, back, far_side = toes.thickness[own], -toes.across[own], -toes.normal[other]
    start = toes.position[own] - np.nan_to_num(t / 2)[:, None] * toes.normal[own]
    depth = dot(toes.position[other] - start, far_side) + toes.thickness[other]
    length = depth / dot(back, far_side) + _OVERHANG * t
    facet = first_hits(solids.skin.surface, start, back, np.nan_to_num(length), leaving=True)[0]
    # A straight ray also leaves a curved plate, but at a shallow angle.
    exit_normal = facet_normals(solids.skin, facet)
    at_end = (dot(exit_normal, back) > 0.7) | (dot(exit_normal, far_side) > PARALLEL)
    return np.asarray(np.isfinite(length) & ~((facet >= 0) & at_end))


def _face_to_face(toes: ToePoints) -> tuple[Ints, Ints]:
    """Pairs of toes at one joint, on the two faces of one plate."""
    own, other = toes.alongside
    depth = dot(toes.position[own] - toes.position[other], toes.normal[own]) / toes.thickness[own]
    far = (dot(toes.normal[own], toes.normal[other]) < -PARALLEL) & (abs(depth - 1) < 0.3)
    far &= dot(toes.across[own], toes.across[other]) > PARALLEL
    return own[far], other[far]


def on_far_face(toes: ToePoints, has_bead: Mask) -> tuple[Mask, Mask]:
    """Whether each point's plate has a toe on its other face, and one with a bead."""
    (own, other), count = _face_to_face(toes), len(has_bead)
    return np.bincount(own, None, count) > 0, np.bincount(own, has_bead[other], count) > 0


def stitches_on_a_fused_plate(toes: ToePoints, attached: Mask, has_bead: Mask) -> Mask:
    """The beads beyond whose ends the plate goes on joined, so that load passes them by."""
    own, other = toes.alongside
    bead_to_bare = has_bead[own] & (attached & ~has_bead)[other]
    own, other = own[bead_to_bare], other[bead_to_bare]
    goes_on = dot(toes.normal[own], toes.normal[other]) > PARALLEL
    goes_on &= dot(toes.across[own], toes.across[other]) > PARALLEL
    bead, bare = (
        np.bincount(toes.plan, toes.spacing * at) for at in (has_bead, attached & ~has_bead)
    )
    goes_on &= bare[toes.plan[other]] > _LONG_GAP * bead[toes.plan[own]]
    return has_bead & np.isin(toes.plan, toes.plan[own[goes_on]])
