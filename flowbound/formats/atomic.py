"""Output files that appear whole or not at all."""

import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..models import InputError

PathLike = str | os.PathLike[str]


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield an empty file with the same suffix, which takes the place of `path` if the block succeeds.

    A link is followed, and a file that exists keeps its permissions. A device or a pipe is written to.
    """
    with _writing(path):
        if _is_stream(path):
            with tempfile.TemporaryDirectory() as folder:
                draft = Path(folder, Path(path).name)
                yield draft
                Path(path).write_bytes(draft.read_bytes())
            return
        with _beside(path) as (draft, target):
            yield draft
            with draft.open("rb+") as written:
                os.fsync(written.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)


def ensure_writable(path: PathLike) -> None:
    """Raise `InputError` now if `replacing(path)` would fail. Nothing is left behind."""
    with _writing(path):
        if not _is_stream(path):
            with _beside(path):
                pass


def _is_stream(path: PathLike) -> bool:
    return Path(path).is_char_device() or Path(path).is_fifo()


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)}: {error.strerror or error}") from error


@contextmanager
def _beside(path: PathLike) -> Iterator[tuple[Path, Path]]:
    """A new file in the target's folder, removed at the end, and the target."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise OSError("it is a folder")
    if not target.parent.is_dir():
        raise OSError(f"there is no folder {target.parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise OSError("the file is read-only")
    draft = target.with_name(f".flowbound-{secrets.token_hex(6)}{Path(path).suffix}")
    draft.touch(exist_ok=False)
    try:
        yield draft, target
    finally:
        draft.unlink(missing_ok=True)
