"""References to jobs and stages by name."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

from ..models import InputError
from ..models.errors import unknown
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
