"""The whole job."""

from fepost.job.assessment import Assessment, CriterionOptions, Material
from fepost.job.events import Event
from fepost.job.model import Load, Model
from fepost.job.record import Record
from fepost.job.welds import Weld


class Job(Record):
    """Everything that one assessment needs."""

    model: Model | None = None
    loads: dict[str, Load] = {}
    events: tuple[Event, ...]
    welds: tuple[Weld, ...]
    material: Material = Material()
    assessment: Assessment = Assessment()
    criteria: dict[str, CriterionOptions] = {}
