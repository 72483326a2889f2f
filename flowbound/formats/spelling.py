"""Numbers and words as people spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from ..models import InputError, limits
from ..models.errors import unknown
from ..models.numbers import Number, exact, simplest

DECIMAL_MARKS = {"point": ".", "comma": ","}

_SPACES = "'\u2019 \u00a0\u202f\u2009"
_FORMS = {
    mark: re.compile(
        rf"[-+−]?(?=[{mark}]?\d)(?:[1-9]\d{{0,2}}(?:[{other}{_SPACES}]\d{{3}})+|\d*)"
        rf"(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_FRACTION = re.compile(r"(-?\d{1,100})/(\d{1,100})")


class Stored(str):
    """A number that a workbook holds as a number, so that its point is surely a decimal point."""


def folded(word: object) -> str:
    """A name without its letter case, padding or way of composing accents."""
    return " ".join(unicodedata.normalize("NFKC", str(word)).casefold().split())


def keyword(word: object) -> str:
    """A key or a title reduced to its letters and digits: ``No-Wait`` and ``no_wait`` are the same."""
    return "".join(filter(str.isalnum, folded(word)))


def title_word(title: str) -> str:
    """The `keyword` of a column's title, without a unit in brackets."""
    return keyword(re.sub(r"[(\[][^()\[\]]*[)\]]$", "", title))


def choice(word: object, known: Iterable[str], kind: str) -> str:
    """The one of `known` that `word` spells."""
    for candidate in (choices := list(known)):
        if keyword(candidate) == keyword(word):
            return candidate
    raise InputError(unknown(kind, word, choices))


def is_number(text: str) -> bool:
    """Whether the text is a number under either decimal mark."""
    return text.isdecimal() or bool(_marks_of(text) or _FRACTION.fullmatch(text))


def _marks_of(text: str) -> list[str]:
    return [mark for mark, form in _FORMS.items() if form.fullmatch(text)]


class Numbers:
    """Reads the numbers of one file. In ``1,500`` the comma means what it means in the file's other numbers.

    Parameters
    ----------
    cells
        The texts that will be read.
    decimal
        ``point`` or ``comma``, if the user has said which.
    trust_point
        With no sign to the contrary, ``1.500`` is one and a half.
    """

    def __init__(self, cells: Iterable[str] = (), decimal: str | None = None, trust_point: bool = True) -> None:
        self.stated = decimal and DECIMAL_MARKS[choice(decimal, DECIMAL_MARKS, "decimal mark")]
        telling = {cell for cell in cells if not cell.isdecimal() and not isinstance(cell, Stored)}
        self.seen = {marks[0] for marks in map(_marks_of, telling) if len(marks) == 1}
        self.trust_point = trust_point and not self.seen

    def __call__(self, text: str) -> Number:
        if text.isdecimal() and len(text) <= limits.DIGITS:
            return int(text)
        if isinstance(text, Stored):
            return exact(text)
        if (parts := _FRACTION.fullmatch(text)) and int(parts[2]):
            return exact(Fraction(int(parts[1]), int(parts[2])))
        mark = self._mark(text)
        return exact(re.sub(rf"[^-+\deE{mark}]", "", text.replace("−", "-")).replace(mark, "."))

    def _mark(self, text: str) -> str:
        marks = _marks_of(text)
        if not marks:
            raise InputError(f"is not a number: {text[:40]!r}" if text else "is missing")
        if self.stated:
            if self.stated not in marks:
                raise InputError(f"is not a number with the decimal mark {self.stated!r}: {text[:40]!r}")
            return self.stated
        if len(marks) == 1 or not {".", ","} & set(text):
            return marks[0]
        if len(self.seen) == 1:
            return next(iter(self.seen))
        if self.trust_point and "." in text:
            return "."
        raise InputError(f"{text!r} may be a decimal or thousands; give --decimal point or --decimal comma")


def number_of(value: object) -> Number:
    """A number from JSON or Python. Text may spell a decimal or a fraction such as ``1/3``."""
    return Numbers()(value.strip()) if isinstance(value, str) else exact(value)


def whole_number(number: Number) -> int:
    """The number, which must be whole."""
    if number.denominator > 1:
        raise InputError(f"is not a whole number: {float(number)}")
    return int(number)


def fraction_text(number: Number) -> str:
    """``numerator/denominator`` at any length. Decimal is not bound by Python's limit on printing integers."""
    return f"{Decimal(number.numerator)}/{Decimal(number.denominator)}"


def long_fraction(text: object) -> Number:
    """The reverse of `fraction_text`."""
    most = limits.STRETCH_BITS // 3
    parts = (
        re.fullmatch(rf"(-?[0-9]{{1,{most}}})/([1-9][0-9]{{0,{most}}})", text) if isinstance(text, str) else None
    )
    if not parts:
        raise InputError('is not a fraction such as "7/3"')
    number = Fraction(int(Decimal(parts[1])), int(Decimal(parts[2])))
    if abs(number) > 10**100:
        raise InputError("is too large")
    return simplest(number)


def figure(number: Number | float) -> str:
    """A number for people to read: whole numbers in full, others to twelve digits."""
    return str(int(number)) if number == int(number) else f"{float(number):.12g}"


def distance(gap: float) -> str:
    """A gap in words, rounded up so that the claim stays true."""
    if math.isinf(gap):
        return "with no limit on the distance from optimal"
    return f"at most {max(1, math.ceil(round(gap * 10_000, 9))) / 100:.2f}% above optimal"
