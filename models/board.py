"""The board on which engines share the best schedule and the best bound."""

import math
import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import clock
from .checker import check, evaluate
from .errors import Fault
from .instance import Instance
from .line import Ints, ends_of, is_feasible
from .numbers import plain
from .result import Bound, Certificate, Progress, Result, gap_between
from .starts import schedule_of

Engine = Iterator[None]
"""A generator that works on a board. It yields every few milliseconds, and ends with nothing left to give.

Whoever drives it may stop at any yield, or go on in another thread. An engine that must block for longer
watches `Board.finished` itself.
"""


class Board:
    """The state of one run, safe to use from several threads. Values and bounds are `Goal` scores."""

    def __init__(self, instance: Instance, time_limit: float = math.inf, gap_limit: float = 0.0) -> None:
        self.began = clock.now()
        self.instance = instance
        self.line = instance.line
        self.goal = instance.goal
        self.time_limit = time_limit
        self.gap_limit = gap_limit
        self.best: tuple[int, Ints] | None = None  # score and starts, replaced together
        self.bound = self.checked = 0
        self.certificate: Certificate = {}
        self.method = self.bound_method = self.checked_method = "none"
        self.history: list[Progress] = []
        self.gains: Counter[int] = Counter()  # improvements, by the thread that made them
        self.warnings: list[str] = []
        self.notes: dict[str, Any] = {}  # what one engine leaves for another, such as prices
        self.interrupted = False
        self.stopped = threading.Event()  # set once the gap is closed, or to end the run early
        self._phase_limit = math.inf
        self._lock = threading.Lock()

    @property
    def incumbent(self) -> tuple[int, Ints]:
        """The best score and its starts. Every run offers a first schedule before any engine asks."""
        if self.best is None:
            raise Fault("the board has no schedule yet")
        return self.best

    @property
    def score(self) -> int:
        """The incumbent's score."""
        return self.incumbent[0]

    @property
    def seconds(self) -> float:
        """The time used so far, compilation aside."""
        return clock.now() - self.began

    @property
    def remaining(self) -> float:
        """The time left, to the end of the phase if there is one."""
        return max(0.0, min(self.time_limit, self._phase_limit) - self.seconds)

    @property
    def finished(self) -> bool:
        """Whether engines should stop."""
        return self.stopped.is_set() or not self.remaining

    @contextmanager
    def phase(self, seconds: float) -> Iterator[None]:
        """Let engines see a time limit that is only `seconds` away."""
        self._phase_limit = self.seconds + seconds
        try:
            yield
        finally:
            self._phase_limit = math.inf

    def offer(self, starts: Ints, method: str) -> bool:
        """Keep a copy of the schedule if it is the best so far, and say whether it was."""
        score = self.goal.score(ends_of(self.line, starts)[:, -1].tolist())
        if self.best is not None and score >= self.score:
            return False
        if not is_feasible(self.line, starts):
            raise Fault(f"{method} offered an infeasible schedule")
        with self._lock:
            if self.best is not None and score >= self.score:
                return False
            self.best, self.method = (score, np.where(self.line.hold > 0, starts, 0)), method
            self._record(method)
        return True

    def prove(self, bound: int, method: str, certificate: Certificate | None = None) -> None:
        """State that no schedule scores below `bound`. Without a certificate, it rests on the method's word."""
        bound = int(bound)
        with self._lock:
            if certificate is not None and (bound > self.checked or not self.certificate):
                self.checked, self.checked_method, self.certificate = bound, method, certificate
            if bound > self.bound:
                self.bound, self.bound_method = bound, method
                self._record(method)

    def drive(self, engine: Engine) -> None:
        """Run one engine in this thread until it or the run ends."""
        for _ in engine:
            if self.finished:
                break

    def as_bound(self) -> Bound:
        """The bound so far."""
        with self._lock:
            if self.best is not None and self.bound > self.score:
                raise Fault(f"the bound of {self.bound_method} is above the value of {self.method}'s schedule")
            return Bound(**self._bound_fields())

    def as_result(self) -> Result:
        """The result so far, once its schedule has passed the checker."""
        with self._lock:
            (score, starts), method = self.incumbent, self.method
            fields, history = self._bound_fields(), tuple(self.history)
        schedule = schedule_of(self.instance, starts)
        if violations := check(self.instance, schedule):
            raise Fault(f"the schedule of {method} breaks a rule: {violations[0]}")
        value = evaluate(self.instance, schedule)
        if value != self.goal.value(score):
            raise Fault(f"the checker and {method} disagree on the schedule's value")
        return Result(**fields, schedule=schedule, exact_value=value, method=method, history=history)

    def _bound_fields(self) -> dict[str, Any]:
        return {
            "instance": self.instance,
            "exact_lower_bound": self.goal.value(self.bound),
            "exact_checked_bound": self.goal.value(self.checked),
            "certificate": self.certificate,
            "bound_method": self.bound_method,
            "checked_method": self.checked_method,
            "seconds": self.seconds,
            "interrupted": self.interrupted,
            "warnings": tuple(self.warnings),
        }

    def _record(self, method: str) -> None:
        self.gains[threading.get_ident()] += 1
        value = None if self.best is None else plain(self.goal.value(self.score))
        self.history.append(Progress(self.seconds, value, plain(self.goal.value(self.bound)), method))
        if self.best is not None and (
            self.bound >= self.score or 0 < gap_between(self.score, self.bound) <= self.gap_limit
        ):
            self.stopped.set()
