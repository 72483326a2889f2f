"""The solver's own process.

Solvers ignore a stop for seconds at a time, print, keep global state and now and then crash. In a process group
of their own, none of that reaches the caller. The child reads an order from its input and writes messages to its
output. It stops when its input closes, so it never outlives the parent.
"""

import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Generator
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import IO, Any

from ...models import Fault
from .proving import Order, prove

GRACE = 0.25  # seconds in which an interrupted solver may hand in its schedule
Message = tuple[str, Any]


def messages(order: Order, stopped: Callable[[], bool]) -> Generator[Message, None, None]:
    """What `prove` sends from a child process, until it ends or `stopped` holds. A "fault" is its `Fault`."""
    start = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
    child = subprocess.Popen(
        [sys.executable, "-c", start, *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    inbox: SimpleQueue[Message | None] = SimpleQueue()
    courier = threading.Thread(target=_exchange, args=(child, order, inbox), daemon=True)
    courier.start()
    give_up = None
    try:
        while give_up is None or time.monotonic() < give_up:
            if give_up is None and stopped():
                give_up = time.monotonic() + (GRACE if order.settings.folder else 0)
                _interrupt(child)
            with suppress(Empty):
                message = inbox.get(timeout=0.01)
                if message is None and give_up is None:
                    yield "warning", f"the process of {order.settings.solver} ended without an answer"
                if message is None or message[0] == "done":
                    break
                if give_up is None or message[0] in ("schedule", "log"):  # an interrupted solver proves nothing
                    yield message
    finally:
        _kill(child)
        courier.join()
        for pipe in child.stdin, child.stdout:
            if pipe:
                with suppress(OSError):
                    pipe.close()


def _exchange(child: "subprocess.Popen[bytes]", order: Order, inbox: "SimpleQueue[Message | None]") -> None:
    assert child.stdin
    assert child.stdout
    try:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(order, child.stdin)
            child.stdin.flush()
            while True:
                inbox.put(pickle.load(child.stdout))
    finally:
        inbox.put(None)


def _interrupt(child: "subprocess.Popen[bytes]") -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGINT)


def _kill(child: "subprocess.Popen[bytes]") -> None:
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


def serve() -> None:
    """The child's main function."""
    signal.signal(signal.SIGINT, lambda *_: None)  # the interrupt is meant for a solver's executable
    outbox, lock = os.fdopen(os.dup(1), "wb"), threading.Lock()
    os.dup2(2, 1)
    order: Order = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_follow_parent, args=(sys.stdin.buffer, order.settings.folder), daemon=True).start()
    if order.settings.folder:
        os.chdir(order.settings.folder)

    def send(kind: str, content: Any) -> None:
        with lock, suppress(OSError):
            pickle.dump((kind, content), outbox)
            outbox.flush()

    try:
        prove(order, send)
    except Fault as error:
        send("fault", str(error))
    except Exception as error:
        send("warning", f"{order.settings.solver} failed: {type(error).__name__}: {error}")
    send("done", None)
    threading.Event().wait()  # until the parent ends the group, or is gone


def _follow_parent(source: IO[bytes], folder: str | None) -> None:
    source.read()
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
    if sys.platform != "win32":
        with suppress(OSError):
            os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)
