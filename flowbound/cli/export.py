"""``flowbound export``."""

from argparse import ArgumentParser, Namespace

from .options import add_instance, read_instance
from .outputs import refuse_overwriting
from .terminal import Exit, say_json


def add_arguments(parser: ArgumentParser) -> None:
    add_instance(parser)
    parser.add_argument(
        "-o", "--output", metavar="MODEL", required=True, help=".lp or .mps for the MIP, .pb or .pbtxt for CP-SAT"
    )
    parser.add_argument("--formulation", metavar="NAME", help="(default: the one that suits the instance)")


def run(args: Namespace) -> int:
    from ..exporting import export
    from ..formats.atomic import ensure_writable
    from ..formats.documents import VERSION

    refuse_overwriting(args.output, args.file)
    ensure_writable(args.output)
    instance = read_instance(args)
    export(instance, args.output, formulation=args.formulation)
    if args.json:
        say_json({"version": VERSION, "instance": instance.name, "model": args.output})
    return Exit.DONE
