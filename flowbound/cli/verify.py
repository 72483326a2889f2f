"""``flowbound verify``."""

from argparse import ArgumentParser, Namespace

from .options import add_instance, read_instance
from .terminal import Exit, say, say_json


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument("result", metavar="RESULT", help="the JSON that solve, bound or certify wrote")


def run(args: Namespace) -> int:
    from ..verifying import verify

    report = verify(read_instance(args), args.result)
    if args.json:
        say_json(report.to_json())
    else:
        say(*report.lines())
    return Exit.DONE if report.ok else Exit.WRONG
