"""The propagation engine of Carpov, Carlier, Nace and Sirdey (2011), for any line."""

from .narrowing import HeadsAndTails, Windows, heads_and_tails, windows

__all__ = ["HeadsAndTails", "Windows", "heads_and_tails", "windows"]
