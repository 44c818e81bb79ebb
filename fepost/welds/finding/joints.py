"""What each stretch of concave edge is: the toe of a bead, a joint without one, or no weld.

A bead has a short face that slants against the plate. Its toe is assessed on the plate alone.
Where two members meet without a bead, either can crack, and both are assessed.
"""

from dataclasses import dataclass, replace

import numpy as np

from fepost.geometry.creases import SHARP, SLIGHT
from fepost.geometry.graphs import matches, median_by
from fepost.geometry.low_creases import LEAST
from fepost.geometry.rays import look_through
from fepost.geometry.seams import inside_of
from fepost.geometry.skin import Skin
from fepost.geometry.vectors import dot, frames, norm, sum_by, unit
from fepost.welds.finding.sides import CERTAIN, lead_of
from fepost.welds.finding.stretches import (
    Face,
    Stretches,
    either,
    flat_within,
    is_mutual,
    turn_within,
)
from fepost.welds.finding.thickness import PARALLEL
from fepost_readers.arrays import Floats, Ints, Mask

REASONS = (
    "",
    "it lies in a gap between parts",
    "it lies between two weld faces",
    "it is the edge of a hole or a counterbore",
    "it has no plate on either side",
    "it is one element long, in the corner of another line",
    "two parts lie flush there, and neither is a plate",
)
"""Why a stretch is no weld."""
_GAP, _MITRE, _HOLE, _NO_PLATE, _TINY, FLUSH = range(1, len(REASONS))

_SQUARE = 80.0
"""Degrees of bend from which a flat face is a member's, and no bead's."""
_GROOVE, _SHALLOWEST_GROOVE = 145.0, 2.0
"""Degrees of bend from which each face hides the other, and the thicknesses for which both must
then run on, to be members and not the walls of a root gap."""
_WIDEST_RAMP, _WIDEST_FACE = 3.0, 6.0
"""Plate thicknesses that a bead may span, if it ends on top of a plate or at a second toe."""


@dataclass(frozen=True, eq=False)
class Joints:
    """One entry for each stretch."""

    left: Mask
    """The plate, or the more slender member, lies on the left."""
    both: Mask
    """The other side is a member too."""
    other_is_plate: Mask
    is_bead: Mask
    is_tied: Mask
    is_end: Mask
    """It lies across the square end of a bead."""
    leg: Floats
    """How far the bead reaches over the plate, or 0."""
    reason: Ints
    """Places in `REASONS`."""


def classify(skin: Skin, stretches: Stretches, faces: tuple[Face, Face]) -> Joints:
    surface, edges = skin.surface, stretches.edges
    bend, length = stretches.median(skin.bend[edges]), stretches.total(norm(surface.chords(edges)))
    host_left, host_right = (
        stretches.total(skin.is_foot(side)) > 0 for side in (edges, surface.twin[edges])
    )
    is_groove = bend > _GROOVE
    on_left, on_right = (
        replace(face, side=replace(face.side, hidden=face.side.hidden & ~is_groove))
        for face in faces
    )
    bead_right = _is_bead(skin, on_right, on_left, bend, length)
    bead_left = _is_bead(skin, on_left, on_right, bend, length)
    # A low cap slants against the far side no more than it does against the plate.
    lead = lead_of(on_left.side, on_right.side, np.clip(bend / 2, LEAST, PARALLEL))
    is_close = np.abs(lead) <= CERTAIN
    left = np.where(is_close & (bead_left != bead_right), bead_right, lead > 0)
    is_bead = np.where(left, bead_right, bead_left)
    both = ~is_bead | (is_close & bead_left & bead_right)
    # Where two bodies lie flush, the rim of each answers for its own side.
    is_flush = (stretches.total(is_mutual(skin, edges)) > 0) & (bend < SLIGHT)
    left = np.where(is_flush & ~is_bead, host_right, left)

    plate, flank = either(left, on_left, on_right), either(left, on_right, on_left)
    leg = np.where(is_bead, np.fmin(flank.length, _WIDEST_RAMP * plate.side.depth), 0)
    ends, beads = _ends_of_beads(skin, stretches, left, leg, length)
    is_end = np.bincount(ends, minlength=len(stretches)) > 0
    of_stitches = ends[_is_stitch_end(skin, plate, flank, leg, ends, beads)]
    is_bead[of_stitches], both[of_stitches] = True, False

    is_tied, has_plate = (
        host_left | host_right,
        plate.side.could_be_plate | flank.side.could_be_plate,
    )
    is_mitre = plate.ends_at_toe & flank.ends_at_toe & (is_tied | ~has_plate)
    is_mitre &= np.minimum(plate.side.skew, flank.side.skew) > 1.5 * PARALLEL
    is_hidden = flank.side.hidden | (plate.side.hidden | plate.in_slot | flank.in_slot) & ~is_bead
    shorter, thinner = (
        np.fmin(plate.length, flank.length),
        np.fmin(plate.side.depth, flank.side.depth),
    )
    is_hidden = np.where(is_groove, shorter < _SHALLOWEST_GROOVE * thinner, is_hidden)
    reasons = {
        FLUSH: is_flush & (~plate.is_plate | plate.on_edge),
        _TINY: ~is_bead & ~is_end & _is_tiny(skin, stretches),
        _GAP: is_hidden,
        _MITRE: is_mitre,
        _HOLE: ~is_tied & _is_hole(skin, stretches, plate, flank, leg),
        _NO_PLATE: ~has_plate & ~is_tied & ~(is_bead & flank.ends_at_toe),
    }
    reason = np.select(list(reasons.values()), list(reasons), 0)
    return Joints(
        left,
        both,
        flank.side.could_be_plate,
        is_bead,
        is_tied,
        is_end,
        leg * np.cos(np.radians(bend)),
        reason,
    )


def _is_bead(skin: Skin, face: Face, plate: Face, bend: Floats, length: Floats) -> Mask:
    """Whether the face could be that of a weld on the plate."""
    thickness = plate.side.depth
    to_a_toe = face.ends_at_toe & (face.length <= np.fmax(_WIDEST_FACE * thickness, 3 * length))
    to_an_edge = ~face.ends_at_toe & (face.length <= _WIDEST_RAMP * thickness)
    levels_off = turn_within(skin, face.starts, _WIDEST_RAMP * thickness) > bend / 2
    is_plate = (face.slant < flat_within(bend)) & (face.side.slenderness > 2.5)
    is_sloping = (bend < _SQUARE) & (to_a_toe | to_an_edge | levels_off) & ~is_plate
    is_bulging = to_a_toe & levels_off & (face.side.skew > 1.5 * PARALLEL)
    return np.asarray((bend > LEAST) & (is_sloping | is_bulging))


def _ends_of_beads(
    skin: Skin, stretches: Stretches, left: Mask, leg: Floats, length: Floats
) -> tuple[Ints, Ints]:
    """The stretches across the square ends of beads, and the toe that runs into each."""
    surface, last = skin.surface, np.cumsum(np.bincount(stretches.stretch)) - 1
    first = np.append(0, last[:-1] + 1)
    pairs = np.array(
        matches(surface.end[stretches.edges[last]], surface.start[stretches.edges[first]])
    )
    ends, beads = np.hstack([pairs, pairs[::-1]])
    fits = (leg[ends] == 0) & (length[ends] < 1.2 * leg[beads]) & (left[ends] == left[beads])
    return ends[fits], beads[fits]


def _is_stitch_end(
    skin: Skin, plate: Face, flank: Face, leg: Floats, ends: Ints, beads: Ints
) -> Mask:
    """Whether the weld stops while the attached part goes on, seen on the plate that runs through.

    There the end is the bead's own toe. Otherwise it is a part of the attachment's end.
    """
    if not len(ends):
        return np.zeros(0, bool)
    count, starts = len(leg), flank.starts
    reach, walled = np.full(count, np.nan), np.zeros(len(starts.line), bool)
    reach[ends] = leg[beads]
    across, along, normal = np.moveaxis(starts.frames, 1, 0)
    for sign in (1, -1):
        sideways = replace(starts, frames=frames(along / 3 + sign * across, normal))
        stop = sideways.walk(skin, reach[starts.line, None]).stopped_by
        walled |= (stop >= 0) & (skin.bend[stop] > SHARP)
    starts, depth = plate.starts, plate.side.depth
    at = np.flatnonzero(np.isin(starts.line, beads))
    line, (across, _, normal) = starts.line[at], np.moveaxis(starts.frames[at], 1, 0)
    below, behind = -depth[line, None] / 2 * normal, leg[line] + 2.5 * depth[line]
    hits = look_through(skin, starts.corners[at] // 3, -across, below, behind)
    runs_through = median_by(line, 1.0 * np.isnan(hits.distance), count) > 0.5
    is_walled = median_by(flank.starts.line, 1.0 * walled, count) > 0.5
    return np.asarray(is_walled[ends] & runs_through[beads])


def _is_hole(skin: Skin, stretches: Stretches, plate: Face, flank: Face, leg: Floats) -> Mask:
    """One side is a wall that faces the middle of its line, and is no tube's."""
    chain = stretches.chain[stretches.stretch]
    middles = inside_of(skin.surface, stretches.edges, 0)
    centre = sum_by(chain, middles, chain[-1] + 1) / np.bincount(chain)[:, None]
    is_hole = np.zeros(len(stretches), bool)
    for face in (plate, flank):
        line = face.starts.line
        inward = centre[stretches.chain[line]] - face.starts.position
        radius = median_by(line, norm(inward), len(stretches))
        faces_in = (
            median_by(line, dot(unit(inward), face.starts.frames[:, 2]), len(stretches)) > 0.8
        )
        is_tube = (face.side.skew < PARALLEL) & (face.side.slenderness > 1.5)
        # The tip of a drilled hole looks like a bead, but spans the whole hole.
        is_hole |= faces_in & ~is_tube & ((leg == 0) | (leg > radius))
    return is_hole


def _is_tiny(skin: Skin, stretches: Stretches) -> Mask:
    """A chain of one element that ends in a fork, as in the corner of a shallow pocket."""
    surface, edges = skin.surface, stretches.edges
    chain = stretches.chain[stretches.stretch]
    elements = np.bincount(chain, np.where(surface.sizes[surface.face_of[edges]] > 4, 0.5, 1))
    forks = np.bincount(chain, skin.forks[surface.start[edges]] | skin.forks[surface.end[edges]])
    return np.asarray((elements <= 1) & (forks > 0))[stretches.chain]
