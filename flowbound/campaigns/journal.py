"""The campaign file: a line of JSON with the version and settings, then one for each finished run."""

import dataclasses
import errno
import json
import logging
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import FileIO
from pathlib import Path
from typing import Any

from ..formats.atomic import PathLike
from ..models import InputError
from .runs import Run

VERSION = 1
_KIND = "flowbound campaign"
_OPENING = json.dumps({"kind": _KIND}).encode()[:-1]
_FIELDS = {field.name for field in dataclasses.fields(Run)}


class Journal:
    """An open campaign file. Runs are only ever appended, so a kill can tear nothing but the last line."""

    def __init__(self, file: FileIO, path: PathLike, settings: dict[str, Any]) -> None:
        self._file, self._path = file, os.fspath(path)
        self.runs: list[Run] = []
        file.seek(0)
        if not _OPENING.startswith(opening := file.read(len(_OPENING))):
            raise InputError(f"{self._path} exists and is no campaign file; choose another name")
        *lines, rest = (opening + file.readall()).split(b"\n")
        if lines:
            self._read(lines, rest, settings)
        if not self.runs and len(lines) < 2:
            file.truncate(0)
            self._write({"kind": _KIND, "version": VERSION, **settings})

    def append(self, run: Run) -> None:
        """Put the run on disk before returning."""
        self._write(dataclasses.asdict(run))

    def _read(self, lines: list[bytes], rest: bytes, settings: dict[str, Any]) -> None:
        header = _object(lines[0])
        if header.get("version") != VERSION:
            raise InputError(f"{self._path}: the version is {header.get('version')}, and only {VERSION} is known")
        for name, value in settings.items():
            if header.get(name) != value and (len(lines) > 1 or rest):
                raise InputError(
                    f"{self._path} was run with {name} {header.get(name)}, not {value}; "
                    "give the same to resume it, or choose another file"
                )
        for number, line in enumerate(lines[1:], 2):
            if run := _run(line):
                self.runs.append(run)
            elif line.strip():
                logging.getLogger("flowbound").warning("%s: line %d is damaged and left out", self._path, number)
        if run := _run(rest):
            self.runs.append(run)
            self._file.write(b"\n")
        elif rest:
            self._file.truncate(self._file.tell() - len(rest))

    def _write(self, fields: dict[str, Any]) -> None:
        line = json.dumps(fields).encode() + b"\n"
        try:
            while line:
                line = line[self._file.write(line) :]
            os.fsync(self._file.fileno())
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from error


@contextmanager
def open_journal(path: PathLike, settings: dict[str, Any]) -> Iterator[Journal]:
    """Start or resume a campaign file, and keep other campaigns out of it meanwhile."""
    try:
        if Path(path).exists() and not Path(path).is_file():
            raise OSError("it is no plain file")
        file = FileIO(path, "a+")
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error
    with file:
        if not _lock(file):
            raise InputError(f"another campaign is running on {os.fspath(path)}")
        yield Journal(file, path, settings)


def _lock(file: FileIO) -> bool:
    """The system lifts the lock when the process ends. A file system that has no locks lets us pass."""
    try:
        if sys.platform == "win32":
            import msvcrt

            file.seek(0)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        return error.errno not in (errno.EAGAIN, errno.EACCES)
    return True


def _object(line: bytes) -> dict[str, Any]:
    try:
        found = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return found if isinstance(found, dict) else {}


def _run(line: bytes) -> Run | None:
    """The run that a line holds, if it is whole. Keys of later releases are passed over."""
    fields = {key: value for key, value in _object(line).items() if key in _FIELDS}
    try:
        fields["warnings"] = tuple(map(str, fields["warnings"]))
        run = Run(**fields)
        numbers = [fields["value"], fields["seconds"], run.lower_bound or 0, run.checked_bound or 0]
        texts = run.instance, run.method, run.error, run.instance_digest, run.method_digest, run.starts
        solved = run.status in ("optimal", "feasible") and all(map(math.isfinite, numbers))
    except (KeyError, TypeError, OverflowError):
        return None
    failed = run.status == "failed" and run.value is None and run.lower_bound is None
    whole = fields.keys() == _FIELDS and isinstance(run.seed, int) and all(isinstance(text, str) for text in texts)
    return run if whole and (solved or failed) else None
