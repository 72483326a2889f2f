"""Tiny instances, and heuristics that behave and misbehave. Worker processes import this file."""

import os
import signal
import time
from pathlib import Path

from flowbound import Instance

PAIR = Instance([[1, 5], [5, 1]], name="pair")  # 7 forward, 11 backward
TRIO = Instance([[4, 1], [2, 2], [1, 4]], name="trio")  # 12 forward, 8 backward


def forward(instance):
    return list(instance.job_names)


def backward(instance):
    print("chatter on standard output")
    return list(reversed(instance.job_names))


def crash(instance):
    os.kill(os.getpid(), signal.SIGKILL)


def gated(instance, seed):
    """Leave a mark in the folder $GATE. Seeds from 2 then wait there for a file named open."""
    folder = Path(os.environ["GATE"])
    (folder / f"seed-{seed}-{os.getpid()}-{os.getppid()}").touch()
    wait_for(lambda: seed < 2 or (folder / "open").exists())
    return forward(instance)


def marks(folder):
    """The seed, the process and its parent for each start of `gated`."""
    return sorted(tuple(map(int, path.name.split("-")[1:])) for path in folder.glob("seed-*"))


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError
        time.sleep(0.02)


def is_gone(pid):
    import psutil

    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
