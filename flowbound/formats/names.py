"""References to jobs and stages by name."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from ..models import InputError
from ..models.errors import unknown
from . import documents
from .spelling import folded


class Names:
    """Finds a name as it is written, or else in another letter case or padding if only one name fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.index = {name: index for index, name in enumerate(names)}

    @cached_property
    def _by_folded(self) -> dict[str, str]:
        counts = Counter(map(folded, self.index))
        return {folded(name): name for name in self.index if counts[folded(name)] == 1}

    def find(self, text: str) -> str | None:
        """The name that `text` stands for, if any."""
        return text if text in self.index else self._by_folded.get(folded(text))

    def known(self, text: str, kind: str) -> str:
        """As `find`, but an unknown name is an error."""
        if (name := self.find(text)) is None:
            raise InputError(unknown(kind, text, self.index))
        return name

    def resolve(self, references: Sequence[object], kind: str) -> list[str]:
        """The names for a whole schedule's or order's references. One that fits no name stays as it is.

        If not all are names, numbers count the names: from 0 if a 0 is among them, else from 1.
        """
        texts = [documents.name(reference, f"a {kind}") for reference in references]
        names = {text: self.find(text) or self.find(text.removeprefix("'")) for text in set(texts)}
        if all(text.isdecimal() and len(text) < 9 for text in names):
            first = 0 if any(int(text) == 0 for text in names) else 1
            are_indices = first == 0 and not any(isinstance(reference, str) for reference in references)
            in_range = all(int(text) - first < len(self.index) for text in names)
            if (are_indices and in_range) or not any(names.values()) or (in_range and not all(names.values())):
                by_number = dict(enumerate(self.index, first))
                names = {text: by_number.get(int(text)) for text in names}
        return [names[text] or text for text in texts]
