"""The ``-o`` option."""

import os
from argparse import ArgumentParser, Namespace

from ..models import Bound, InputError, Instance
from .terminal import say_json


def add_output(parser: ArgumentParser, what: str) -> None:
    """``-o``, which may be repeated."""
    parser.add_argument("-o", "--output", metavar="PATH", action="append", default=[], help=what)


def check_outputs(paths: list[str], kind: type[Instance | Bound], *inputs: str | None) -> None:
    """Refuse a path that cannot take a `kind`, or that is one of the inputs."""
    from ..formats.writing import ensure_savable

    for path in paths:
        refuse_overwriting(path, *inputs)
        ensure_savable(kind, path)


def refuse_overwriting(path: str, *inputs: str | None) -> None:
    """An output must not take the place of an input."""
    for given in inputs:
        if given and os.path.isfile(given) and os.path.isfile(path) and os.path.samefile(given, path):
            raise InputError(f"cannot write {path}: it is an input of this command")


def write_or_print(args: Namespace, thing: Instance | Bound) -> None:
    """Write the files of ``-o``. With none, or with ``--json``, print the document."""
    from ..formats.writing import to_json, write

    for path in args.output:
        write(thing, path)
    if args.json or not args.output:
        say_json(to_json(thing))
