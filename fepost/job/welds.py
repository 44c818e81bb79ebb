"""The job's `[[welds]]`: where stress is read, and how strong the detail is."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_serializer, field_validator, model_validator
from pydantic_core import PydanticKnownError

from fepost.job.assessment import AtLeastOne
from fepost.job.curves import CurveSpec
from fepost.job.extrapolation import LINEARISED, parse_extrapolation
from fepost.job.methods import METHODS, Method, keys_without_effect
from fepost.job.record import NotNegative, Number, Point, Positive, Reason, Record

AUTO = "auto"
Kind = Literal["bead", "tie", "junction"]
KINDS: tuple[Kind, ...] = get_args(Kind)
"""Of the lines that a search finds, from the likeliest to be a weld to the least likely."""
LineLoad = Literal["n", "q", "v", "m", "twist"]
LINE_LOADS: tuple[LineLoad, ...] = get_args(LineLoad)
"""Per length of weld: pull, shear across the plate and along the weld, and two moments."""
NARROWING_KEYS = {"box", "within", "near", "at", "drop", "drop_at", "kinds"}
STRENGTH_KEYS = {
    "curve", "shear_curve", "parallel_curve", "condition", "thickness_exponent",
    "reference_thickness", "non_proportional", "accept", "improvement", "design_fatigue_factor",
}  # fmt: skip
"""Welds that differ in nothing else have the same points and stresses."""
_SOURCES = ("nodes", "stress", "table", "line_loads")


class Weld(Record):
    """One weld, or with `nodes = "auto"` all that are found."""

    name: str
    """A name for tables and messages."""
    method: str = Field(json_schema_extra=lambda schema: schema.update(enum=list(METHODS)))
    """The stress concept."""

    nodes: str | tuple[int | str, ...] | None = None
    """A node set, a point array (non-zero = member), a list of labels, or "auto"."""
    stress: dict[str, Point] | None = None
    """Instead of `nodes`: sigma_perp, sigma_par and tau per unit load, in MPa."""
    table: Path | None = None
    """Instead of `nodes`: a table of node, load, sigma_perp, sigma_par and tau."""
    line_loads: dict[str, dict[LineLoad, Number]] | None = None
    """For a root, instead of `nodes`: n, q and v in N/mm and m in N mm/mm, per unit load."""

    box: tuple[Point, Point] | None = None
    """With "auto": keep the nodes between these two corners, in the model's coordinates."""
    within: str | None = None
    """With "auto": keep the nodes of this node set or element set."""
    near: Point | None = None
    """With "auto": keep only the weld nearest to this point, in the model's coordinates."""
    at: Annotated[tuple[Point, ...], Field(min_length=1)] | None = None
    """With "auto": keep the lines through these points. The job must keep or drop all others."""
    drop: tuple[Annotated[int, Field(strict=True, ge=1)], ...] = ()
    """With "auto": numbers of found welds to leave out, as `fepost welds` lists them."""
    drop_at: tuple[Point, ...] = ()
    """With "auto": leave out the lines through these points, unless `at` names them."""
    kinds: Annotated[tuple[Kind, ...], Field(min_length=1)] = KINDS
    """With "auto": the kinds of line to keep, of "bead", "tie" and "junction"."""

    extrapolation: str = "0.4t/1.0t"
    """The hot-spot rule: a name, distances such as "0.5t/1.5t" or "4/8/12mm", or "linearised"."""
    distance: Positive | None = None
    """For nominal stress from the model: how far from the toe it is read, mm."""
    thickness: Positive | None = None
    """Plate thickness, mm. Measured from the mesh if left out."""
    toward: Point | None = None
    """A point on the plate's side of the toe, in the model's coordinates."""
    radius: Positive = 1.0
    """Reference radius of a notch, mm: 1 or 0.05."""
    max_element_size: Positive | None = None
    """Longest element across the toe or notch that is not flagged, mm. Default: the rule's."""
    max_traction: Positive = 0.1
    """Largest surface traction that is not flagged, as a share of the weld's peak stress."""

    throat: Positive | None = None
    """Of a root: the throat of each weld, or the depth of its penetration, mm."""
    sides: Annotated[int, Field(strict=True, ge=1, le=2)] | None = None
    """Of a root: whether the plate is welded from 1 side or from 2."""
    eccentricity: NotNegative | None = None
    """Of a root: from the plate's mid-plane to the throat, mm. Default: that of a free plate."""
    lever: Positive | None = None
    """Of a root with two fillets: the lever on which they carry a moment, mm. Default: t."""
    attached: str | None = None
    """Of a root: the element set or node set of the plates whose load passes through the weld."""
    face: Literal["top", "bottom"] | None = None
    """Of a one-sided root on shells: the face that the weld lies on. Default: the worse."""
    static: bool = False
    """Of a root: check its static strength too, by EN 1993-1-8."""
    static_factor: Positive = 1.0
    """With `static`: the factor from the duty's loads to those of the static design."""
    beta_w: Positive | None = None
    """With `static`: the correlation factor. Default: by the yield strength."""
    gamma_m2: Positive = 1.25
    """With `static`: the partial factor that divides the strength."""

    joint: Literal["fillet", "butt"] = "fillet"
    """Sets the default shear curve and thickness exponent. A "butt" root is partly penetrated."""
    condition: Literal["as-welded", "stress-relieved"] = "as-welded"
    """Only stress-relieved joints get credit for mean stress."""
    improvement: Literal["grinding", "tig", "hfmi"] | None = None
    """How the toe was treated. `curve` stays the IIW class of the toe as it was welded."""
    curve: CurveSpec | None = None
    """S-N curve for normal stress, such as "IIW 100" or "BS7608 D"; `fepost curves` lists them."""
    shear_curve: CurveSpec | None = None
    """S-N curve for shear stress. Default: by the code of `curve`."""
    parallel_curve: CurveSpec | None = None
    """S-N curve for normal stress along the weld. Default: by the code of `curve`."""
    thickness_exponent: NotNegative | None = None
    """n in the strength factor (reference_thickness / t)^n. Default: by the curve's code."""
    reference_thickness: Positive = 25.0
    """Thickness above which the correction applies, mm. Default: by the curve, mostly 25."""
    design_fatigue_factor: AtLeastOne | None = None
    """Multiplies the damage of this weld. Default: that of `[assessment]`."""
    misalignment: AtLeastOne = 1.0
    """km, the factor on the membrane stress across the weld. Needs shells, or "linearised"."""
    hot_spot_floor: str | tuple[int | str, ...] | None = None
    """Of a notch: the nodes of its toe line. It gets at least 1.6 times their hot-spot stress."""
    stress_factor: Positive = 1.0
    """Factor on all stresses, for what the model leaves out."""
    non_proportional: bool | None = None
    """Forces the answer for this weld. Default: that of `[assessment]`."""
    accept: dict[str, Reason] = Field(default={})
    """Doubts that are accepted at this weld, each with the reason."""

    @model_validator(mode="before")
    @classmethod
    def _screens_the_whole_surface_by_default(cls, keys: Any) -> Any:
        method = METHODS.get(str(keys.get("method"))) if isinstance(keys, dict) else None
        is_screening = method is not None and not method.is_weld
        if is_screening and all(keys.get(key) is None for key in ("nodes", "stress", "table")):
            return {**keys, "nodes": AUTO}
        return keys

    # An unset `reference_thickness` reads as 25 but means the curve's own, so a dump holds None.
    @field_serializer("reference_thickness")
    def _none_if_unset(self, thickness: float) -> float | None:
        return thickness if "reference_thickness" in self.model_fields_set else None

    @model_validator(mode="before")
    @classmethod
    def _unset_if_none(cls, keys: Any) -> Any:
        if isinstance(keys, dict) and keys.get("reference_thickness", 0) is None:
            return {key: value for key, value in keys.items() if key != "reference_thickness"}
        return keys

    @field_validator("method", mode="before")
    @classmethod
    def _is_a_method(cls, name: Any) -> Any:
        if isinstance(name, str) and name in METHODS:
            return name
        *others, last = map(repr, METHODS)
        raise PydanticKnownError("literal_error", {"expected": f"{', '.join(others)} or {last}"})

    @field_validator("nodes", mode="before")
    @classmethod
    def _auto_in_any_case(cls, nodes: Any) -> Any:
        return AUTO if isinstance(nodes, str) and nodes.lower() == AUTO else nodes

    @field_validator("extrapolation")
    @classmethod
    def _is_a_rule(cls, text: str) -> str:
        if text.strip().lower() in (LINEARISED, "linearized"):
            return LINEARISED
        return parse_extrapolation(text).name

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        sources = [key for key in _SOURCES if getattr(self, key) is not None]
        if method_of(self).has_throat and sources in ([], ["stress"]):
            raise ValueError(
                "a root takes line loads, not `stress`. Add `nodes`, `table`, or `line_loads` "
                "such as line_loads.F = { n = 400, m = 500 }"
            )
        if not sources:
            raise ValueError("the weld has no stress. Add `nodes`, `stress` or `table`")
        if len(sources) > 1:
            raise ValueError(f"`{sources[0]}` and `{sources[1]}` exclude each other. Remove one")
        if not getattr(self, sources[0]):
            raise ValueError(f"`{sources[0]}` is empty. Fill it in")
        for key, complaint in method_of(self).needs.items():
            if self.nodes and getattr(self, key) is None:
                raise ValueError(complaint)
        return self

    @model_validator(mode="after")
    def _uses_every_key(self) -> Self:
        given = {
            key for key, field in Weld.model_fields.items() if getattr(self, key) != field.default
        }
        if self.nodes != AUTO and (narrowing := given & NARROWING_KEYS):
            raise ValueError(
                f'`{min(narrowing)}` narrows a search. Set nodes = "auto", or remove it'
            )
        if self.at and self.near:
            raise ValueError("`at` and `near` both choose the lines. Remove one")
        if idle := given & keys_without_effect(method_of(self)):
            raise ValueError(f'`{min(idle)}` has no effect with method "{self.method}". Remove it')
        return self

    @model_validator(mode="after")
    def _has_the_model_that_it_needs(self) -> Self:
        if self.nodes is None and self.misalignment != 1:
            raise ValueError(
                "`misalignment` acts on the membrane stress, which given stress does not show. "
                "Put it into that stress, or use `stress_factor`"
            )
        if self.nodes is None and self.hot_spot_floor is not None:
            raise ValueError("`hot_spot_floor` is read from the model. Use `nodes`, or remove it")
        if self.hot_spot_floor is not None and (self.radius != 1 or not self.hot_spot_floor):
            raise ValueError(
                "`hot_spot_floor` is for a radius of 1 mm, and names nodes. Correct it"
            )
        return self

    @model_validator(mode="after")
    def _describes_its_throat(self) -> Self:
        if not method_of(self).has_throat:
            return self
        if self.throat is None or self.sides is None:
            raise ValueError("a root needs `throat`, in mm, and `sides`, 1 or 2. Add them")
        if self.nodes is None and self.thickness is None:
            raise ValueError("given line loads need the plate's `thickness`. Add it, in mm")
        if self.joint == "butt" and self.throat * self.sides > (self.thickness or math.inf):
            raise ValueError("the penetration is deeper than the plate is thick. Correct `throat`")
        if self.attached and self.toward:
            raise ValueError("`attached` and `toward` both choose the plate. Remove one")
        needs = {
            "lever": ("two fillets", self.sides == 2 and self.joint == "fillet"),
            "face": ("`nodes` and sides = 1", self.sides == 1 and self.nodes),
            "attached": ("`nodes`", self.nodes),
            **dict.fromkeys(("static_factor", "beta_w", "gamma_m2"), ("`static`", self.static)),
        }
        for key, (what, is_there) in needs.items():
            if not is_there and getattr(self, key) != Weld.model_fields[key].default:
                raise ValueError(f"`{key}` has no effect without {what}. Remove it")
        return self


def method_of(weld: Weld) -> Method:
    """Ask this record what the method means; never test the method's name."""
    return METHODS[weld.method]
