"""The job's `[model]` and `[loads]`: where the unit stresses come from."""

from pathlib import Path
from typing import Literal

from fepost.job.record import Number, Record


class Model(Record):
    """The FE model."""

    results: Path | None = None
    """The result file. Not needed if every load names its own."""
    deck: Path | None = None
    """The input deck with sets and sections. Default: the .inp of the same name, if any."""
    units: Literal["mm-MPa", "m-Pa", "in-psi", "in-ksi"]
    """Length and stress units of the model."""
    component_order: tuple[str, str, str, str, str, str] | None = None
    """Order of a tensor array without component names. Default: xx, yy, zz, xy, yz, zx."""


class Load(Record):
    """One unit load case of the FE run."""

    step: int | None = None
    """The solver's step number. Needed where the file has several steps."""
    increment: int | None = None
    """Increment or mode within the step. Default: the last increment."""
    results: Path | None = None
    """Another result file with the same mesh."""
    field: str | None = None
    """The stress tensor's name. Needed where the file has several."""
    applied: Number = 1.0
    """The load that was applied in the FE run."""
