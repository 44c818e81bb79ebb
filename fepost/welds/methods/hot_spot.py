"""Hot-spot stress: extrapolated to the toe along the surface, or linearised through the plate."""

import numpy as np

from fepost.geometry.plates import Plates
from fepost.job.extrapolation import LINEARISED, RULES, Extrapolation, parse_extrapolation
from fepost.job.methods import HOT_SPOT
from fepost.job.welds import Weld
from fepost.welds.finding.found import Found
from fepost.welds.finding.toes import Toes
from fepost.welds.meshes.sections import through_slab
from fepost.welds.meshes.shells import at_shell_toes
from fepost.welds.meshes.solids import Solids, at_solid_toes
from fepost.welds.methods.at_toes import (
    checking_plate,
    extrapolated_on_shell,
    extrapolated_on_solid,
)
from fepost.welds.methods.linearisation import linearised_in_solid, linearised_on_shell
from fepost.welds.methods.procedure import Procedure
from fepost.welds.plan import Plan, thickness_in_use
from fepost_readers.arrays import Floats, Mask

_THINNEST_PART, _NARROWEST_PART = 3.0, 25.0
"""In mm. A flat model is a slice if it is thinner, or if the depth below its toe is no greater,
or no more than three times its width."""


def _on_solid(solids: Solids, found: Found, weld: Weld) -> Plan:
    return _by_rule(solids, found, weld, _rule_of(weld))


def _on_edges(solids: Solids, found: Found, weld: Weld) -> tuple[Plan, Mask] | None:
    """On the edge of a plate, no distance can be a multiple of the depth: a type b rule holds."""
    plate, rule = found.plate, _rule_of(weld)
    if not plate.on_edge.any() or (rule is not None and not rule.relative):
        return None
    # A thin slice through a joint looks like a flat part that is welded on its edge.
    is_flat = solids.least_extent < 1.2 * plate.width
    is_small = solids.mm * plate.width < _THINNEST_PART
    is_small |= plate.depth <= np.fmax(_NARROWEST_PART / solids.mm, 3 * plate.width)
    is_edge = plate.on_edge & ~(is_flat & is_small)
    if not is_edge.any():
        return None
    is_coarse = rule is not None and rule.element_size >= 1
    plan = _by_rule(solids, found, weld, RULES["type-b-coarse" if is_coarse else "type-b"])
    return plan.flagging("plate-edge", is_flat), is_edge


def _rule_of(weld: Weld) -> Extrapolation | None:
    return None if weld.extrapolation == LINEARISED else parse_extrapolation(weld.extrapolation)


def _by_rule(solids: Solids, found: Found, weld: Weld, rule: Extrapolation | None) -> Plan:
    plate, mm = found.plate, solids.mm
    is_type_b = rule is not None and rule.on_edge
    measured = mm * (np.fmin(plate.depth, plate.width) if is_type_b else plate.depth)
    thickness = thickness_in_use(weld, measured)
    if rule is None:
        plan = linearised_in_solid(found.skin, solids.grids, found.toes, weld, thickness, mm)
    else:
        plan = extrapolated_on_solid(found, weld, rule, thickness, mm, past_rims=False)
    plan = plan.flagging("plate-edge", plate.on_edge & (not is_type_b))
    return checking_plate(plan, solids, found, measured, None if is_type_b else plate.depth)


def _on_shell(plates: Plates, toes: Toes, weld: Weld, thickness: Floats, mm: float) -> Plan:
    if weld.extrapolation == LINEARISED:
        return linearised_on_shell(plates, toes, weld, thickness, mm)
    rule = parse_extrapolation(weld.extrapolation)
    return extrapolated_on_shell(plates, toes, weld, rule, thickness, mm)


PROCEDURE = Procedure(
    method=HOT_SPOT,
    on_solids=at_solid_toes(_on_solid, _on_edges),
    on_shells=at_shell_toes(_on_shell, _on_solid),
    on_sections=through_slab(at_solid_toes(_on_solid)),
)
