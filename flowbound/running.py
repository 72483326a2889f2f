"""Running engines on threads, while the calling thread reports progress and waits for Ctrl-C."""

import logging
import os
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from .models import Progress, clock
from .models.board import Board, Engine

Callback = Callable[[Progress], object]
SLICE = 0.02  # seconds for which a thread stays with one engine
GRACE = 0.3  # seconds that engines get to hand in their last findings
MEMORY = 0.15  # the share of the run so far for which a gain keeps an engine in favour


@dataclass
class Task:
    """An engine and its claim on the workers.

    Time goes to tasks in proportion to their `share`. A task that has not gained lately falls back towards
    `idle_share`. Until `ready` holds, a task waits as long as any other can run.
    """

    name: str
    engine: Engine
    share: float = 1.0
    idle_share: float | None = None
    ready: Callable[[], bool] | None = None
    threads: int = 1  # the workers that it keeps busy
    used: float = 0.0  # seconds, each divided by the share at the time
    slices: int = 0
    gained_at: float = 0.0
    running: bool = False
    ended: bool = False


class Crew:
    """Worker threads that share out their time among tasks. A task that fails is reported and dropped."""

    def __init__(self, board: Board, tasks: Iterable[Task], workers: int) -> None:
        self.board, self.tasks, self.workers = board, list(tasks), workers
        self.changed = threading.Condition()
        self.front = 0.0

    def run(self) -> None:
        """Work until the run is finished or no task is left."""
        threads = [threading.Thread(target=self._work) for _ in range(min(self.workers, len(self.tasks)) - 1)]
        for thread in threads:
            thread.start()
        self._work()
        for thread in threads:
            thread.join()

    def _work(self) -> None:
        while task := self._claim():
            alive = self._advance(task)
            with self.changed:
                task.running, task.ended = False, not alive
                self.changed.notify_all()

    def _claim(self) -> Task | None:
        while clock.is_paused() and not self.board.stopped.wait(SLICE):
            pass  # a kernel is compiling, and needs the GIL and the core
        with self.changed:
            self.changed.wait_for(lambda: sum(task.threads for task in self.tasks if task.running) < self.workers)
            waiting = [task for task in self.tasks if not task.running and not task.ended]
            if not waiting or self.board.finished:
                return None
            ready = [task for task in waiting if not task.ready or task.ready()]
            task = min(ready or waiting, key=lambda task: task.used)
            self.front = task.used = max(task.used, self.front)  # waiting earns no credit
            task.running = True
            return task

    def _advance(self, task: Task) -> bool:
        """Give the task one slice, and say whether it can go on."""
        board, thread = self.board, threading.get_ident()
        began, gains, until = board.seconds, board.gains[thread], time.monotonic() + SLICE
        try:
            while time.monotonic() < until and not board.finished:
                next(task.engine)
        except StopIteration:
            return False
        except Exception as error:
            if threading.main_thread().is_alive():  # else the program is ending, and imports fail
                board.warnings.append(f"{task.name} failed: {type(error).__name__}: {error}")
                logging.getLogger("flowbound").warning(board.warnings[-1])
            return False
        now = board.seconds
        if not task.slices or board.gains[thread] > gains:
            task.gained_at = now
        favour = 0.5 ** ((now - task.gained_at) / (MEMORY * now + SLICE))
        idle = task.idle_share or task.share
        spent = max(now - began, SLICE) if task.slices else SLICE  # the first slice loads the engine's code
        task.used += spent / (idle + favour * (task.share - idle))
        task.slices += 1
        return True


def supervise(
    board: Board, work: Callable[[], object], callback: Callback | None, first: Callable[[], object]
) -> None:
    """Do the work on another thread, so that this one can call back and answer Ctrl-C at any moment.

    `first` runs before it, in this thread, for what must happen however short the time limit is.
    """
    errors: list[BaseException] = []
    done = threading.Event()
    reported = 0

    def guarded() -> None:
        try:
            work()
        except BaseException as error:
            errors.append(error)
        finally:
            done.set()
            board.stopped.set()

    def report() -> None:
        nonlocal reported
        for step in board.history[reported:]:
            reported += 1
            if callback and callback(step) is True:
                board.stopped.set()

    try:
        first()
        threading.Thread(target=guarded).start()
        while not board.stopped.wait(0.01) and board.seconds < board.time_limit:
            report()
    except KeyboardInterrupt:
        board.interrupted = True
    finally:
        board.stopped.set()
    try:
        done.wait(SLICE if board.best and board.bound >= board.score else GRACE)
        while clock.is_paused() and not board.interrupted and not done.wait(SLICE):
            pass  # a kernel left half compiled would be compiled again in every run
        if not board.interrupted:
            report()
    except KeyboardInterrupt:
        board.interrupted = True
    if errors:
        raise errors[0]


def cores() -> int:
    """The cores that this process may use, within any quota of its container."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, max(1, quota // period))
    return count
