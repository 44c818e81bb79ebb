"""Settings that are allowed, but are more often a slip that makes a weld look safer."""

from collections.abc import Iterator

from fepost.job.job import Job


def cautions(job: Job) -> Iterator[str]:
    """One warning for each."""
    settings, material = job.assessment, job.material
    factors = {
        "`gamma_m`, which divides the strength,": settings.gamma_m,
        "`gamma_f`, which multiplies the loads,": settings.gamma_f,
        **{f"`stress_factor` of weld '{weld.name}'": weld.stress_factor for weld in job.welds},
    }
    for name, factor in factors.items():
        if factor < 1:
            yield f"{name} is {factor:g}. Below 1, it lengthens the life."
    if (settings.miner_sum or 0) > 1:
        yield f"`miner_sum` is {settings.miner_sum:g}. Above 1, it lengthens the life."
    if material.yield_strength > material.tensile_strength:
        yield (
            f"The yield strength of {material.yield_strength:g} MPa is above the tensile strength "
            f"of {material.tensile_strength:g} MPa. Give both under [material]."
        )
    for name in job.criteria:
        if settings.criteria != "all" and name not in settings.criteria:
            yield f"[criteria.{name}] has no effect, as '{name}' is not among the criteria to run."
