"""How the problem that a result was made for differs from the one at hand."""

from ..models import Instance
from .spelling import folded


def difference(made_for: Instance, given: Instance) -> str | None:
    """The difference in words, with the options that would remove it. The instance's own name does not count."""
    for what, there, here in ("jobs", made_for.n_jobs, given.n_jobs), ("stages", made_for.n_stages, given.n_stages):
        if there != here:
            split = what == "stages" and (there, here) == (2, 1)
            hint = "; a task graph needs the same --machines and --load-ratio" * split
            return f"the result is for another problem, with {there} {what} and not {here}{hint}"
    for (what, data), other in zip(_data(made_for).items(), _data(given).values(), strict=True):
        if data != other:
            return f"the result is for another problem, {made_for.name!r}, which differs in its {what}"
    flags = {
        "objective": f"--objective {made_for.objective}",
        "machines": f"--machines {','.join(map(str, made_for.machines))}",
        "no_wait": "--no-wait" if made_for.no_wait else "--wait",
        "permutation": "--permutation" if made_for.permutation else "--no-permutation",
    }
    if needed := [flag for field, flag in flags.items() if getattr(made_for, field) != getattr(given, field)]:
        return f"the result was made with other settings; if you mean that problem, give {' '.join(needed)}"
    return None


def _data(instance: Instance) -> dict[str, object]:
    """What no option can change."""
    return {
        "job names": list(map(folded, instance.job_names)),
        "stage names": list(map(folded, instance.stage_names)),
        **{field: getattr(instance, field) for field in ("times", "sizes", "release", "weight", "sublots")},
        "precedences": set(instance.precedences),
    }
