"""Names that every model format accepts."""

import re
import unicodedata
from collections.abc import Sequence


def labels(names: Sequence[str]) -> list[str]:
    """Short, distinct ASCII labels: the names' letters and digits, numbered if those do not tell them apart."""
    plain = [re.sub(r"[^A-Za-z0-9]", "", unicodedata.normalize("NFKD", name))[:24] for name in names]
    if all(plain) and len(set(plain)) == len(plain):
        return plain
    return [f"{label}.{number}" for number, label in enumerate(plain, 1)]
