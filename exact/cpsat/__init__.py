"""CP-SAT models. `CpSatModel` is public; the rest serves `flowbound.solve`."""

from .model import CpSatModel
from .proving import engine as engine

__all__ = ["CpSatModel"]
