"""The words by which a job table's titles are known, as `title_word` spells them."""

import re
from difflib import get_close_matches

from .spelling import title_word

# In order of preference, for a table that has two such columns.
JOB = (
    *(
        "job",
        "jobs",
        "jobname",
        "jobid",
        "jobno",
        "jobnumber",
        "name",
        "order",
        "orderid",
        "orderno",
        "ordernumber",
    ),
    *("task", "id", "no", "nr", "number", "product", "item", "part", "lot", "batch"),
)
STAGE = ("stage", "stages", "machine", "station")
MACHINES = ("machines", "machinecount", "numberofmachines", "machinesperstage", "capacity")
OF_JOB = {
    **dict.fromkeys(("release", "releases", "releasetime", "releasedate", "readytime", "arrival"), "release"),
    **dict.fromkeys(("weight", "weights"), "weight"),
    **dict.fromkeys(("sublots", "sublot"), "sublots"),
    **dict.fromkeys(("predecessors", "predecessor", "pred", "preds", "after", "dependson"), "predecessors"),
}
OF_STAGE = {
    **dict.fromkeys(("size", "sizes", "machines"), "size"),
    **dict.fromkeys(("predecessors", "predecessor", "after"), "predecessors"),
}
NOTES = ("note", "notes", "remark", "remarks", "comment", "comments", "description", "customer")
_TOTALS = re.compile(r"(grand|sub)?totals?(time|hours|minutes)?|sum|summe|gesamt|average|mean")
_NOT_STAGES = ("due", "duedate", "deadline", "priority", "quantity", "qty", "index", "start", "end", "date")


def is_job_title(title: str) -> bool:
    """Whether the title heads the jobs' names."""
    return title == "#" or title_word(title) in JOB


def is_total(title: str) -> bool:
    """Whether a row or a column with this title sums up the others."""
    return bool(_TOTALS.fullmatch(title_word(title)))


def doubt_about_stage(title: str) -> str | None:
    """Why a column with this title may hold something else than processing times."""
    word = title_word(title)
    if is_total(title):
        return "looks like a total"
    if word in _NOT_STAGES or is_job_title(title):
        return "does not look like a stage"
    if word in STAGE:
        return "does not look like a stage, and a job table has one column for each stage"
    if word in MACHINES or re.search(r"\bsizes?\b", title.lower().replace("_", " ")):
        return "names no stage: a stage's sizes go under 'STAGE size', and machine counts in a row 'machines'"
    if close := get_close_matches(word[:80], OF_JOB, n=1, cutoff=0.82):
        return f"may be a misspelt {OF_JOB[close[0]]!r}"
    return None


def look_like_stages(names: list[str]) -> bool:
    """Whether all the names are of the kind M1 or Stage 2."""
    return bool(names) and all(re.fullmatch(r"(m|s|machine|stage|station)\d+", title_word(name)) for name in names)


def look_like_jobs(names: list[str]) -> bool:
    """Whether all the names are of the kind J1 or Job 2."""
    return bool(names) and all(re.fullmatch(r"(j|job)\d+", title_word(name)) for name in names)
