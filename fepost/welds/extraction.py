"""Applying the plans to the stress of each load."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fepost.job.welds import AUTO, LINE_LOADS, Weld, method_of
from fepost.progress import Progress, silent
from fepost.welds.alike import alike, joined
from fepost.welds.checks import flag_warnings, implausible_size, implausible_thickness
from fepost.welds.ledges import Ledges
from fepost.welds.left_out import LeftOut
from fepost.welds.locator import Locator
from fepost.welds.plan import Plan
from fepost.welds.points import ReadOut, WeldPoints
from fepost_readers.arrays import Floats, Mask
from fepost_readers.errors import InputError, placed
from fepost_readers.model import FEModel, Stress


def extract(
    model: FEModel,
    welds: Sequence[Weld],
    stresses: Iterable[Stress],
    mm: float,
    to_mpa: Floats,
    names: Sequence[str] = (),
    progress: Progress = silent,
) -> list[WeldPoints]:
    """The points of all welds that have `nodes`, with their stress per unit load.

    `mm` is the length of the model's unit, and `to_mpa[i]` turns `stresses[i]` into MPa per unit
    load. Each stress is fetched once, in order, and not kept. `names` are for messages.
    """
    on_model = [weld for weld in welds if weld.nodes is not None]
    if not on_model:
        return []
    plans = _sized(Locator(model, mm).of_all(on_model, progress), model, mm)
    ledges = Ledges(plans)
    on_shell = model.used_by(["shell"])
    readings = [_Reading(group, len(to_mpa), on_shell) for group in alike(plans)]
    from_centroids, always_zero = np.zeros(len(on_shell), bool), np.ones(len(on_shell), bool)
    from_centroids[model.one_point_nodes] = True
    unread = iter(stresses)
    for load, factor in enumerate(to_mpa):
        stress = next(unread)
        from_centroids[stress.from_centroids] = True
        always_zero &= np.bincount(stress.zero_filled, minlength=len(on_shell)) > 0
        for reading in readings:
            reading.add(load, stress, factor, f"'{names[load]}'" if names else str(load + 1))
        ledges.add(stress, [peak for reading in readings for peak in reading.peaks])
        del stress  # before the next is decoded
    return ledges.settled(
        [part for one in readings for part in one.points(from_centroids, always_zero)]
    )


def find_welds(model: FEModel, weld: Weld, mm: float) -> list[WeldPoints]:
    """What a weld with `nodes = "auto"` finds in the mesh, with no loads in its stress."""
    return survey(model, weld, mm)[0]


def survey(model: FEModel, weld: Weld, mm: float) -> tuple[list[WeldPoints], tuple[LeftOut, ...]]:
    """The same, and what the search leaves out."""
    plans, left_out = Locator(model, mm).found(weld)
    return [_checked(plan.points, plan.measures) for plan in _sized(plans, model, mm)], left_out


def _sized(plans: list[Plan], model: FEModel, mm: float) -> list[Plan]:
    """With one warning, and a flag on every point, if the model's size is implausible."""
    if not plans or not (warnings := implausible_size(model, mm)):
        return plans
    first, *others = (plan.flagging("wrong-units", np.ones_like(plan.valid)) for plan in plans)
    return [first.warning(*warnings), *others]


class _Reading:
    """The stress at the stations of plans that are `alike`, as the loads come in."""

    def __init__(self, parts: Sequence[Plan], loads: int, on_shell: Mask) -> None:
        self.parts, sizes = parts, [len(part.valid) for part in parts]
        self.spans = [slice(*ends) for ends in pairwise([0, *np.cumsum(sizes).tolist()])]
        self.part_of = np.repeat(np.arange(len(parts)), sizes)
        self.plan = plan = joined(parts)
        self.is_nodal = ~on_shell[plan.nodes]
        self.stress = np.empty((*plan.rows.shape[:2], loads, 3))
        self.line_loads = np.empty((len(plan.valid), loads * plan.points.is_root, len(LINE_LOADS)))
        self.membrane = np.empty((len(plan.valid), loads))
        self.traction = np.zeros(plan.rows.shape[:2])
        """The largest so far, over the peak stress of its load."""
        self.missing = np.zeros(len(plan.valid), bool)
        self.peaks = np.zeros(len(parts))
        """Each part's largest principal stress of the latest load, as the file has it."""

    def add(self, load: int, stress: Stress, factor: float, name: str) -> None:
        with placed(f"weld '{self.plan.points.name}'"):
            if self.plan.for_stress:
                self.plan = self.plan.for_stress(self.plan, stress)
            plan = self.plan
            plane, traction = plan.read(plan.source(stress))
        # The read-out may pass the toe by, but a solution that fails there cannot be trusted.
        at_toe = self.is_nodal & ~np.isfinite(stress.nodal[plan.nodes]).all(axis=1)
        missing = plan.valid & (at_toe | ~np.isfinite(plane).all(axis=(1, 2)))
        if missing.any():
            for part, span in zip(self.parts, self.spans, strict=True):
                _require_stress(part, missing[span], name)
        self.missing |= missing
        usable = plan.valid & ~missing
        plane[~usable] = np.nan
        self.stress[:, :, load] = factor * plane
        with placed(f"weld '{plan.points.name}'"):
            if plan.points.is_root:
                self.line_loads[:, load] = factor * plan.line_loads(plane, stress)
            if plan.points.weld.misalignment != 1:
                self.membrane[:, load] = factor * _membrane(plan, plane, stress)
        combined = plane if plan.choose_station else (plan.weights @ plane)[:, None]
        self.peaks = peaks = np.zeros(len(self.parts))
        np.maximum.at(peaks, self.part_of[usable], _largest_principal(combined[usable]).max(axis=1))
        peak = peaks[self.part_of, None]
        loaded = usable & (peak[:, 0] > 0)
        self.traction[loaded] = np.maximum(self.traction[loaded], traction[loaded] / peak[loaded])

    def points(self, from_centroids: Mask, always_zero: Mask) -> Iterator[WeldPoints]:
        """Of each part. The masks are over the model's nodes."""
        plan, stations = self.plan, self.stress
        zero = always_zero[plan.nodes] & plan.valid
        if plan.for_stress is None:  # its rows are nodes
            zero |= plan.depends_on(always_zero)
        plan = plan.refusing("no-stress", self.missing | zero)
        plan = plan.flagging("centroid-stress", from_centroids[plan.nodes] & plan.valid)
        stations[~plan.valid] = np.nan
        weld, frame = plan.points.weld, None
        if not plan.choose_station:
            stress = np.einsum("s,pslc->plc", plan.weights, stations)
            traction = self.traction.max(axis=1)
        elif stations.shape[1] == 1:  # no copy, for these may be all nodes of the model
            stress, frame, traction = stations[:, 0], plan.frames[:, 0], self.traction[:, 0]
        else:
            chosen = np.arange(len(stations)), np.argmin(self.traction, axis=1)
            stress, frame, traction = stations[chosen], plan.frames[chosen], self.traction[chosen]
        if plan.points.is_root:
            stress = self.line_loads
            stress[~plan.valid] = np.nan
        plan = plan.flagging(
            "traction", plan.traction_free & (traction > weld.max_traction), traction
        )
        for part, at in zip(self.parts, self.spans, strict=True):
            own, read_out = part.points, None
            if part.distances is not None:
                read_out = ReadOut(
                    part.rule, part.distances, part.weights, stations[at], part.parts
                )
            raised = {name: mask[at] for name, mask in plan.points.flags.items() if mask[at].any()}
            points = replace(
                own,
                stress=stress[at],
                frame=own.frame if frame is None else frame[at],
                membrane=self.membrane[at] if weld.misalignment != 1 else None,
                read_out=read_out,
                flags={**own.flags, **{n: m | own.flags.get(n, False) for n, m in raised.items()}},
            )
            yield _checked(points, {**part.measures, "traction": traction[at]})


def _require_stress(plan: Plan, missing: Mask, load: str) -> None:
    weld = plan.points.weld
    # Results on part of the mesh are no fault if the whole surface is only screened.
    is_screening = weld.nodes == AUTO and not method_of(weld).is_weld
    # Nor must a weld that the first release did not find stop a job that ran then.
    is_new = plan.is_new or plan.omission is not None
    if missing.any() and (missing.all() or not is_screening) and not is_new:
        raise InputError(
            f"load {load} has no stress, or NaN, at or next to node "
            f"{plan.points.labels[np.argmax(missing)]} ({missing.sum()} in all)",
            "Check that the solver converged and wrote stress for all elements round the weld.",
            place=f"weld '{plan.points.name}'",
        )


def _membrane(plan: Plan, plane: Floats, stress: Stress) -> Floats:
    """(points,) the mean of sigma_perp through the plate, by the same rule as the stress itself."""
    if plan.parts:
        return np.asarray(plane[..., 0] @ plan.parts["membrane"])
    if plan.other_face is None:
        raise InputError(
            "`misalignment` acts on the membrane stress, which a solid's surface does not show",
            'Use method = "hot-spot" with extrapolation = "linearised". On the edge of a plate, '
            "or for a factor on all the stress, use `stress_factor`.",
        )
    opposite = plan.read(plan.other_face(stress))[0]
    return np.asarray((plane + opposite)[..., 0] @ plan.weights / 2)


def _largest_principal(plane: Floats) -> Floats:
    across, along, shear = np.moveaxis(plane, -1, 0)
    return np.asarray(np.abs(across + along) / 2 + np.hypot((across - along) / 2, shear))


def _checked(points: WeldPoints, measures: Mapping[str, Floats]) -> WeldPoints:
    """The points with only the flags that are raised, and with a warning for each."""
    flags = {name: mask for name, mask in points.flags.items() if np.count_nonzero(mask)}
    if thickness_warnings := implausible_thickness(points):
        flags["wrong-units"] = np.ones(len(points.labels), bool)
    if flags.keys() != points.flags.keys() or thickness_warnings:
        points = replace(points, flags=flags)
    warnings = (*thickness_warnings, *flag_warnings(points, measures))
    return replace(points, warnings=points.warnings + warnings) if warnings else points
