"""The job's `[material]`, `[assessment]` and `[criteria]`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fepost.job.curves import CurveSpec
from fepost.job.record import NotNegative, Number, Positive, Record

Strength = Annotated[Number, Field(gt=0, le=5000)]
"""Of a metal, in MPa. The limit catches Pa and psi."""


class Material(Record):
    """The parent metal."""

    name: Literal["steel", "aluminium"] = "steel"
    """Sets the default curves."""
    yield_strength: Strength = 355.0
    """MPa."""
    tensile_strength: Strength = 520.0
    """MPa."""


class Assessment(Record):
    """What is checked, and against which limits."""

    criteria: Literal["all"] | tuple[str, ...] = ("iiw",)
    """Names of criteria; "all" is every one that suits the weld's method."""
    design_life: Positive | None = None
    """How long the whole duty takes, in `life_unit`. Default: the sum of all `repeats`."""
    life_unit: str | None = None
    """The unit of `design_life` and of every life, such as "years"."""
    miner_sum: Positive | None = None
    """Allowed damage sum. Default: 0.5 for variable amplitude on IIW curves, otherwise 1."""
    residue: Literal["repeat", "half"] = "repeat"
    """Close an event's residue into full cycles, or count it as ASTM E1049 half cycles."""
    transitions: NotNegative | None = None
    """Cycles between events in the whole duty, each spanning the duty's whole range."""
    gamma_m: Positive = 1.0
    """Partial factor that divides the strength."""
    gamma_f: Positive = 1.0
    """Partial factor that multiplies the loads."""
    non_proportional: bool | None = None
    """Forces the answer at every node. Default: decided per node."""

    @model_validator(mode="after")
    def _unit_has_a_life(self) -> Self:
        if self.life_unit not in (None, "cycles", "repeats") and self.design_life is None:
            raise ValueError(
                f"`life_unit` needs `design_life`. Add how many {self.life_unit} the duty takes"
            )
        return self


class CriterionOptions(Record):
    """Options of one criterion. Each criterion accepts the curves and its own options only."""

    curve: CurveSpec | None = None
    """Replaces the weld's normal stress curve."""
    shear_curve: CurveSpec | None = None
    """Replaces the weld's shear stress curve."""
    parallel_curve: CurveSpec | None = None
    """Replaces the weld's curve for stress along the weld."""
    plane_step: Annotated[Number, Field(ge=0.5, le=45)] | None = None
    """Plane criteria: search a fixed grid of this many degrees, to reproduce a paper."""
    k: Annotated[Number, Field(ge=0, le=1)] | None = None
    """findley, backstrom: sensitivity to normal stress. Default 0.3."""
    kt_normal: Positive | None = None
    """eesh: stress concentration factor for normal stress."""
    kt_shear: Positive | None = None
    """eesh: stress concentration factor for shear stress."""
    size_factor: Positive | None = None
    """eesh: replaces the size factor that follows from the curves."""
    comparison_value: Positive | None = None
    """iiw, iiw-parallel, iiw-1996: the limit under non-proportional loading. Default 0.5."""
    neglect_shear: bool | None = None
    """Interaction equations: drop shear whose range is below 15 % of the normal range."""
    knee: Annotated[Number, Field(ge=1e4)] | None = None
    """mwcm: cycles at the knee. Default 1e8."""
    slope_after: Annotated[Number, Field(ge=1, le=50)] | None = None
    """mwcm: slope past the knee. Default: 22, or 2 k - 1 under variable amplitude."""
