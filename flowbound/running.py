"""Running engines on threads, while the calling thread reports progress and waits for Ctrl-C."""

import logging
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass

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
    ready: Callable[[], bool] = lambda: True
    used: float = 0.0  # seconds, each divided by the share at the time
    gained_at: float = 0.0
    running: bool = False
    ended: bool = False


class Crew:
    """Worker threads that share out their time among tasks. A task that fails is reported and dropped."""

    def __init__(self, board: Board, tasks: Iterable[Task], workers: int) -> None:
        self.board, self.tasks, self.workers = board, list(tasks), workers
        self.lock = threading.Lock()
        self.front = 0.0

    def run(self) -> None:
        """Work until the run is finished or no task is left."""
        others = min(self.workers, len(self.tasks)) - 1
        threads = [threading.Thread(target=self._work) for _ in range(others)]
        for thread in threads:
            thread.start()
        self._work()
        for thread in threads:
            thread.join()

    def _work(self) -> None:
        while not self.board.finished and (task := self._claim()):
            alive = self._advance(task)
            with self.lock:
                task.running, task.ended = False, not alive

    def _claim(self) -> Task | None:
        with self.lock:
            waiting = [task for task in self.tasks if not task.running and not task.ended]
            if not waiting:
                return None
            task = min([task for task in waiting if task.ready()] or waiting[:1], key=lambda task: task.used)
            self.front = task.used = max(task.used, self.front)  # waiting earns no credit
            task.running = True
            return task

    def _advance(self, task: Task) -> bool:
        board, began, seen = self.board, clock.now(), len(self.board.history)
        until = time.monotonic() + SLICE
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
        if not task.gained_at or any(step.method == task.name for step in board.history[seen:]):
            task.gained_at = now
        favour = 0.5 ** ((now - task.gained_at) / (MEMORY * now + SLICE))
        idle = task.idle_share or task.share
        task.used += max(clock.now() - began, SLICE) / (idle + favour * (task.share - idle))
        return True


def supervise(board: Board, work: Callable[[], object], callback: Callback | None) -> None:
    """Do the work on another thread, so that this one can call back and answer Ctrl-C at any moment."""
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

    def report() -> None:
        nonlocal reported
        for step in board.history[reported:]:
            reported += 1
            if callback and callback(step) is True:
                board.stopped.set()

    try:
        threading.Thread(target=guarded).start()
        report()
        while not done.wait(0.01) and not board.stopped.is_set() and board.seconds < board.time_limit:
            report()
        board.stopped.set()
        done.wait(GRACE)
        report()
    except KeyboardInterrupt:
        board.interrupted = True
    finally:
        board.stopped.set()
    if errors:
        raise errors[0]
