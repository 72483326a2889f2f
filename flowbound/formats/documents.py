"""JSON documents: strict about meaning, lenient about spelling."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from decimal import Decimal
from functools import lru_cache
from numbers import Integral
from typing import Any

from ..models import InputError
from ..models.errors import unknown
from ..models.numbers import Number
from .source import Source
from .spelling import keyword, number_of

VERSION = 1
MOST_DEPTH = 200

Document = dict[str, Any]

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_keyword = lru_cache(256)(keyword)


def parse(source: Source) -> Any:
    """The file's JSON value. Decimals stay exact, and a repeated key is refused."""
    if source.json_start is None:
        raise InputError("this is not a JSON document")
    text = "\n" * source.text.count("\n", 0, source.json_start) + source.text[source.json_start :]
    too_deep = InputError(f"the JSON is nested more than {MOST_DEPTH} levels deep")
    try:
        value = json.loads(text, parse_float=Decimal, object_pairs_hook=_without_repeats, strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise too_deep from None
    except InputError:
        raise
    except (ValueError, ArithmeticError):
        raise InputError("a number has too many digits") from None
    level = [value]
    for _ in range(MOST_DEPTH):
        groups = (item.values() if isinstance(item, dict) else item for item in level)
        level = [item for group in groups for item in group if isinstance(item, dict | list)]
    if level:
        raise too_deep
    return value


def _without_repeats(pairs: list[tuple[str, Any]]) -> Document:
    if len(document := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"the key {key[:80]!r} appears twice in one object")
    return document


def fields(value: object, known: Collection[str], required: Collection[str] = (), others: bool = False) -> Document:
    """An object's entries under their `known` keys, whatever their letter case. A null counts as absent.

    Any other key is an error, unless `others` lets it pass.
    """
    if not isinstance(value, Mapping):
        raise InputError(f"must be an object with keys such as {next(iter(required or known))!r}")
    found = {}
    for given, entry in value.items():
        key = given if given in known else next((key for key in known if _keyword(key) == _keyword(given)), None)
        if key in found:
            raise InputError(f"the key {key!r} appears twice")
        if key is None and not others:
            raise InputError(unknown("key", given, known))
        if key is not None and entry is not None:
            found[key] = entry
    for key in required:
        if key not in found:
            raise InputError(f"the key {key!r} is missing")
    return found


def check_version(document: object) -> None:
    """Refuse a document of a later version, before any of its keys can cause a puzzling error."""
    version = number(fields(document, ["version"], others=True).get("version", VERSION), "version")
    if version > VERSION:
        raise InputError(f"the file has version {version}, and this flowbound reads version {VERSION}; upgrade it")
    if version != VERSION:
        raise InputError(f"version must be {VERSION}")


def items(value: object, key: str) -> list[Any]:
    """The list under a key."""
    if not isinstance(value, list | tuple):
        raise InputError(f"{key} must be a list")
    return list(value)


def number(value: object, key: str) -> Number:
    """The number under a key."""
    try:
        return number_of(value)
    except InputError as error:
        raise InputError(f"{key} {error}") from None


def name(value: object, key: str) -> str:
    """The name under a key. A number may serve as one."""
    if isinstance(value, bool) or not isinstance(value, str | Integral | Decimal):
        raise InputError(f"{key} must be text or a whole number")
    return str(value).encode(errors="replace").decode()


def truth(value: object, key: str) -> bool:
    """The true or false under a key."""
    if not isinstance(value, str | int) or (word := str(value).strip().lower()) not in _TRUTHS:
        raise InputError(f"{key} must be true or false")
    return _TRUTHS[word]


def dumps(document: Mapping[str, Any], ascii_only: bool = False) -> str:
    """The document with one line for each key, and for each job, stage or row."""
    compact = json.JSONEncoder(ensure_ascii=ascii_only, allow_nan=False).encode

    def spread(value: Any, indent: str) -> str:
        inner = f"\n{indent} "
        if isinstance(value, Mapping) and "version" in value:
            entries = (f"{inner}{compact(key)}: {spread(entry, indent + ' ')}" for key, entry in value.items())
            return "{" + ",".join(entries) + f"\n{indent}}}"
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            return "[" + ",".join(inner + compact(entry) for entry in value) + f"\n{indent}]"
        return compact(value)

    return spread(document, "") + "\n"
