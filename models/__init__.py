"""The problem, its schedules and results, and the checks on both. Nothing here imports a solver or numba."""

from .checker import Violation, check, evaluate
from .errors import Fault, InputError
from .instance import Instance
from .objectives import OBJECTIVES
from .precedences import Precedence
from .result import Bound, Certificate, Progress, Result
from .schedule import Operation, Schedule

__all__ = [
    "OBJECTIVES",
    "Bound",
    "Certificate",
    "Fault",
    "InputError",
    "Instance",
    "Operation",
    "Precedence",
    "Progress",
    "Result",
    "Schedule",
    "Violation",
    "check",
    "evaluate",
]
