"""Run flowbound from a checkout, with nothing installed but Python 3.11 and pip.

    python3 scripts/run.py solve examples/workshop.json    any flowbound command
    python3 scripts/run.py test                            the tests; further arguments go to pytest

The first call sets up `.venv`, and a later one installs again only if `pyproject.toml` has changed.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def install(extras: str) -> None:
    """Put the checkout and these extras into `.venv`, unless they are there."""
    receipt, wanted = ENVIRONMENT / f"installed-{extras}", (ROOT / "pyproject.toml").read_bytes()
    if receipt.exists() and receipt.read_bytes() == wanted:
        return
    print(f"Installing flowbound[{extras}] into .venv", file=sys.stderr)
    if not any(PROGRAMS.glob("pip*")):
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    command = [PROGRAMS / "python", "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*command, "--editable", f".[{extras}]"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("pip could not install flowbound; its message is above.")
    receipt.write_bytes(wanted)


def main(arguments: list[str]) -> None:
    """Install, then hand over to pytest or flowbound."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("flowbound needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("test")
        os.chdir(ROOT)
        command = [str(PROGRAMS / "pytest"), "-q", *arguments[1:]]
    else:
        install("plot")
        command = [str(PROGRAMS / "flowbound"), *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
