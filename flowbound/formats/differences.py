"""How the problem that a result was made for differs from the one at hand."""

from ..models import Instance


def difference(made_for: Instance, given: Instance) -> str | None:
    """The difference in words, with the options that would remove it. The instance's own name does not count."""
    for what, there, here in ("jobs", made_for.n_jobs, given.n_jobs), ("stages", made_for.n_stages, given.n_stages):
        if there != here:
            split = what == "stages" and (there, here) == (2, 1)
            hint = "; a task graph needs the same --machines and --load-ratio" * split
            return f"the result is for another problem, with {there} {what} and not {here}{hint}"
    for field in "job_names", "stage_names", "times", "sizes", "release", "weight", "sublots":
        if getattr(made_for, field) != getattr(given, field):
            return f"the result is for another problem, {made_for.name!r}, which differs in its {field}"
    if set(made_for.precedences) != set(given.precedences):
        return f"the result is for another problem, {made_for.name!r}, which differs in its precedences"
    flags = {
        "objective": f"--objective {made_for.objective}",
        "machines": f"--machines {','.join(map(str, made_for.machines))}",
        "no_wait": "--no-wait" if made_for.no_wait else "--wait",
        "permutation": "--permutation" if made_for.permutation else "--no-permutation",
    }
    if needed := [flag for field, flag in flags.items() if getattr(made_for, field) != getattr(given, field)]:
        return f"the result was made with other settings; if you mean that problem, give {' '.join(needed)}"
    return None
