"""CP-SAT models. `CpSatModel` is public; the rest serves `flowbound.solve`."""

from .model import CpSatModel
from .model import refuse_excess as refuse_excess
from .proving import engine as engine

__all__ = ["CpSatModel"]
