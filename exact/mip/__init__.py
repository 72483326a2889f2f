"""PuLP models. `PulpModel` is public; `choose` and `engine` serve ``solve(method="mip")``."""

from .driving import choose as choose
from .driving import engine as engine
from .raw import PulpModel

__all__ = ["PulpModel"]
