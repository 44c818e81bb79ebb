"""S-N curves as a job gives them."""

from typing import Self

from pydantic import model_validator

from fepost.job.record import Positive, Record


class Curve(Record):
    """The user's own S-N curve, or a named one with some figures replaced."""

    name: str | None = None
    """A named curve to start from, such as "IIW 100". The other keys replace its figures."""
    fat: Positive | None = None
    """Stress range at 2e6 cycles, MPa."""
    slope: Positive | None = None
    """Slope m of the first line."""
    knee: Positive | None = None
    """Cycles at which the slope changes. Without it an own curve is straight."""
    slope_after: Positive | None = None
    """Slope past the knee. Default for an own curve: 2 slope - 1."""
    slope_after_constant: Positive | None = None
    """Slope past the knee under constant amplitude, where it differs from `slope_after`."""
    fatigue_limit: Positive | None = None
    """Cycles past which a constant amplitude does no damage."""
    cutoff: Positive | None = None
    """Cycles past which no range does damage."""

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.name is None:
            if self.fat is None or self.slope is None:
                raise ValueError("a curve needs `fat` and `slope`, or a `name`. Add them")
            if self.knee is None and (self.slope_after or self.slope_after_constant):
                raise ValueError("a second slope needs a knee. Add `knee`, in cycles")
        if self.fat is not None and self.fat > 1e5:
            raise ValueError("`fat` is in MPa, whatever the model's units. Give a class such as 90")
        for key in ("knee", "fatigue_limit", "cutoff"):
            cycles = getattr(self, key)
            if cycles is not None and cycles < 1e4:
                raise ValueError(f"`{key}` is in cycles, not MPa. Give 1e4 or more, such as 1e7")
        for key in ("slope", "slope_after", "slope_after_constant"):
            slope = getattr(self, key)
            if slope is not None and not 1 <= slope <= 50:
                raise ValueError(f"`{key}` is the m of N = C / range^m. Give 1 to 50, such as 3")
        return self


CurveSpec = str | Curve
