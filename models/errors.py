"""The two ways in which flowbound fails."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the place and the cause.

    ``job`` is the index of the job at fault, if there is one, so that a reader can add its row.
    """

    def __init__(self, message: str, job: int | None = None) -> None:
        super().__init__(message)
        self.job = job


class Fault(RuntimeError):
    """flowbound or a solver contradicted itself, as with a bound above a checked value."""


def unknown(kind: str, word: object, known: Iterable[str]) -> str:
    """The message for a name that is not among `known`, with the likeliest right one."""
    choices = list(known)
    by_lower_case = {choice.lower(): choice for choice in choices[:5000]}
    text = f"unknown {kind} {repr(word)[:80]}"
    if close := get_close_matches(str(word)[:80].lower(), by_lower_case, n=1):
        return f"{text}; did you mean {by_lower_case[close[0]]!r}?"
    return f"{text}; choose from {', '.join(map(repr, choices))}" if len(choices) <= 20 else text
