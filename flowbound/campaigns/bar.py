"""A progress bar on standard error."""

import sys
import time
from datetime import timedelta

_CELLS = 24
_LOG_EVERY = 30  # seconds between lines, where standard error is a file


class ProgressBar:
    """It redraws one line in a terminal or a notebook, and elsewhere writes a line now and then."""

    def __init__(self, done: int, total: int, shown: bool) -> None:
        self._resumed = self._done = done
        self._total, self._failed, self._shown = total, 0, shown
        self._in_place = shown and (sys.stderr.isatty() or "ipykernel" in sys.modules)
        self._began = self._drawn = time.monotonic()
        self._draw()

    def advance(self, failed: bool) -> None:
        """Count one more run."""
        self._done += 1
        self._failed += failed
        if self._in_place or self._done == self._total or time.monotonic() - self._drawn > _LOG_EVERY:
            self._draw()

    def close(self) -> None:
        """End the line."""
        if self._in_place:
            print(file=sys.stderr)

    def _draw(self) -> None:
        self._drawn = time.monotonic()
        cells = "#" * (_CELLS * self._done // self._total)
        line = f"[{cells:.<{_CELLS}}] {self._done}/{self._total} runs"
        line += f", {self._failed} failed" if self._failed else ""
        if self._resumed < self._done < self._total:
            pace = (self._drawn - self._began) / (self._done - self._resumed)
            line += f", {timedelta(seconds=round(pace * (self._total - self._done)))} left"
        if self._shown:
            text = f"\r{line:<78}" if self._in_place else f"{line}\n"
            print(text, end="", file=sys.stderr, flush=True)
