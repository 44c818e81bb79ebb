"""The job's `[[welds]]`: where stress is read, and how strong the detail is."""

from pathlib import Path
from typing import Literal

from fepost.job.curves import CurveSpec
from fepost.job.record import NotNegative, Point, Positive, Record

Method = Literal["hot-spot", "notch", "nominal", "surface"]


class Weld(Record):
    """One weld, or with `nodes = "auto"` all that are found."""

    name: str
    """A name for tables and messages."""
    method: Method
    """The stress concept."""

    nodes: str | tuple[int | str, ...] | None = None
    """A node set, a point array (non-zero = member), a list of labels, or "auto"."""
    stress: dict[str, Point] | None = None
    """Instead of `nodes`: sigma_perp, sigma_par and tau per unit load, in MPa."""
    table: Path | None = None
    """Instead of `nodes`: a table of node, load, sigma_perp, sigma_par and tau."""

    extrapolation: str = "0.4t/1.0t"
    """The hot-spot rule."""
    thickness: Positive | None = None
    """Plate thickness, mm. Measured from the mesh if left out."""
    toward: Point | None = None
    """A point on the plate's side of the toe, in the model's coordinates."""
    radius: Positive = 1.0
    """Reference radius of a notch, mm: 1 or 0.05."""

    joint: Literal["fillet", "butt"] = "fillet"
    """Sets the default shear curve and thickness exponent."""
    condition: Literal["as-welded", "stress-relieved"] = "as-welded"
    """Only stress-relieved joints get credit for mean stress."""
    curve: CurveSpec | None = None
    """S-N curve for normal stress, such as "IIW 100", "EC3 90" or "DNV D air"."""
    shear_curve: CurveSpec | None = None
    """S-N curve for shear stress."""
    parallel_curve: CurveSpec | None = None
    """S-N curve for normal stress along the weld. Default: IIW 100, or 40 for aluminium."""
    thickness_exponent: NotNegative | None = None
    """n in the strength factor (reference_thickness / t)^n. Default: by the curve's code."""
    reference_thickness: Positive = 25.0
    """Thickness above which the correction applies, mm."""
    stress_factor: Positive = 1.0
    """Factor on all stresses, for misalignment that the model leaves out."""
    non_proportional: bool | None = None
    """Forces the answer for this weld. Default: that of `[assessment]`."""
