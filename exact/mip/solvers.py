"""One adapter for the solvers of PuLP 3.3 and PuLP 4. Status and bound come from the solver itself."""

import inspect
import math
import os
import re
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ...models import InputError
from ...models.errors import unknown
from .model import Values

GAP = 0.5  # the objective is whole, so a solver may drop what improves it by less than this
LINEAR_ONLY = ("GLOP", "CLARABEL")
INFEASIBLE = -1  # the status in both versions of PuLP
CBC = ("COIN_CMD", "PULP_CBC_CMD")


class Settings(NamedTuple):
    solver: str  # as PuLP spells it
    deadline: float  # by time.monotonic
    workers: int = 1
    seed: int = 0
    folder: str | None = None  # for the files of all solvers but HiGHS, which needs none


class Listener(NamedTuple):
    solution: Callable[[Values], None]
    bound: Callable[[float], None]  # infinity if the model has no solution
    log: Callable[[str], None]


def solver_named(wanted: str | None) -> str:
    """PuLP's name for an installed solver, or an `InputError`."""
    if wanted is None or str(wanted).lower() == "highs":
        return "HiGHS"
    import pulp

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        known: dict[str, list[str]] = {"cbc": [name for name in CBC if name in pulp.listSolvers()]}
        for name in pulp.listSolvers():
            known.setdefault(name.lower(), []).insert(0, name)
            known.setdefault(re.sub("_(cmd|py)$", "", name.lower()), []).append(name)
        if str(wanted).lower() not in known:
            raise InputError(unknown("MIP solver", wanted, known))
        candidates, installed = known[str(wanted).lower()], pulp.listSolvers(onlyAvailable=True)
    if candidates[0] in LINEAR_ONLY:
        raise InputError(f"the solver {wanted!r} takes no integer variables")
    for name in candidates:
        if name in installed:
            return name
    advice = "; `pip install 'pulp[cbc]'` adds CBC" if set(candidates) & set(CBC) else ""
    raise InputError(f"the MIP solver {wanted!r} is not installed; PuLP finds {', '.join(installed)}{advice}")


def solve(problem: Any, settings: Settings, warm: bool, listener: Listener) -> bool | None:
    """Tell the listener what the solver finds. True if it searched to the end, None if it tells no bound at all."""
    if time.monotonic() >= settings.deadline:
        return False
    run = _highs if settings.solver == "HiGHS" else _cbc if settings.solver in CBC else _other
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        return run(problem, settings, warm, listener)


def _highs(problem: Any, settings: Settings, warm: bool, listener: Listener) -> bool:
    """PuLP loads the model. The warm start, the run and the answer go through HiGHS's own object."""
    import highspy
    import pulp

    variables = problem.variables()
    names = [variable.name for variable in variables]

    def take_solution(values: Any) -> None:
        listener.solution(dict(zip(names, values, strict=True)))

    def take_improvement(event: Any) -> None:
        listener.log(f"HiGHS holds a solution with the objective {event.data_out.objective_function_value:.10g}")
        take_solution(event.data_out.mip_solution)

    def take_bound(event: Any) -> None:
        listener.bound(min(event.data_out.mip_dual_bound, event.data_out.mip_primal_bound - GAP))

    errors: list[Exception] = []

    def guarded(callback: Callable[[Any], None]) -> Callable[[Any], None]:
        """HiGHS stops at a callback's error, but forgets which it was."""

        def call(event: Any) -> None:
            try:
                callback(event)
            except Exception as error:
                errors.append(error)
                raise

        return call

    class Highs(pulp.HiGHS):  # type: ignore[misc]
        def callSolver(self, lp: Any, **_: Any) -> None:
            highs = lp.solverModel
            highs.setOptionValue("log_to_console", False)
            highs.setOptionValue("output_flag", True)
            highs.setOptionValue("time_limit", max(0.0, settings.deadline - time.monotonic()))
            highs.cbLogging += lambda event: listener.log(event.message.rstrip())
            highs.cbMipImprovingSolution += guarded(take_improvement)
            highs.cbMipInterrupt += guarded(take_bound)
            if warm:
                start = highspy.HighsSolution()
                start.col_value = [variable.varValue for variable in variables]
                highs.setSolution(start)
            highs.run()
            if errors:
                raise errors[0]

    seed = settings.seed % 2**31
    problem.solve(Highs(msg=False, gapRel=0.0, gapAbs=GAP, threads=settings.workers, random_seed=seed))
    highs, states = problem.solverModel, highspy.HighsModelStatus
    status, info = highs.getModelStatus(), highs.getInfo()
    if status == states.kInfeasible:
        listener.bound(math.inf)
    elif status in (states.kOptimal, states.kTimeLimit):
        primal = math.inf
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            take_solution(highs.getSolution().col_value)
            primal = info.objective_function_value
        if info.mip_node_count >= 0 and math.isfinite(info.mip_dual_bound):
            listener.bound(min(info.mip_dual_bound, primal - GAP))
    else:
        raise RuntimeError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}")
    return bool(status != states.kTimeLimit)


def _cbc(problem: Any, settings: Settings, warm: bool, listener: Listener) -> bool:
    """CBC speaks only when it ends. Cut short, it may call anything optimal or infeasible, so the clock decides."""
    path, seconds = Path(settings.folder or "", "cbc.log"), _seconds(settings)
    options = [f"randomCbcSeed {1 + settings.seed % (2**31 - 1)}", "preprocess off"]
    began = time.monotonic()
    problem.solve(_configured(settings, warm, seconds, logPath=str(path), options=options))
    in_time, log = time.monotonic() - began < seconds, path.read_text(errors="replace")
    listener.log(log)

    primal = math.inf
    if "\nObjective value:" in log:
        listener.solution(values_of(problem))
        primal = problem.objective.value()
    infeasible = re.search(
        "^(Result - (Problem proven|Linear relaxation)|Problem is) infeasible", log, re.MULTILINE
    )
    if in_time and (infeasible or ("Result - Optimal solution found" in log and primal < math.inf)):
        listener.bound(primal - GAP)
        return True
    if "Result - Stopped on time" in log and (stated := re.search(r"\nLower bound: +(\d[\d.e+]*)\n", log)):
        bound = float(stated[1]) * (1 - 1e-5)  # some builds print six digits
        if bound <= primal - 1:
            listener.bound(bound)
    return False


def _other(problem: Any, settings: Settings, warm: bool, listener: Listener) -> bool | None:
    """PuLP 4 passes on a solver's bound. Under PuLP 3.3, only a solver's own object has it."""
    seconds, began = _seconds(settings), time.monotonic()
    answer = problem.solve(_configured(settings, warm, seconds, threads=settings.workers))
    in_time = time.monotonic() - began < seconds
    if in_time and getattr(answer, "status", answer) == INFEASIBLE:
        listener.bound(math.inf)
        return True
    listener.solution(values_of(problem))  # whatever the values are worth, their repair is feasible
    bound, primal = getattr(answer, "best_bound", None), problem.objective.value()
    for reader in "ObjBound", "getDualbound":  # Gurobi, SCIP
        if bound is None and (found := getattr(getattr(problem, "solverModel", None), reader, None)) is not None:
            bound = found() if callable(found) else found
    if bound is None:
        return None
    if abs(bound) < 1e19:  # beyond that, solvers mean infinity
        listener.bound(bound if primal is None else min(bound, primal - GAP))
    return in_time


def _seconds(settings: Settings) -> float:
    """The time limit of a solver that reports only at its end, less a margin for its files."""
    return max(0.05, min(1e7, 0.9 * (settings.deadline - time.monotonic()) - 0.2))


def _configured(settings: Settings, warm: bool, seconds: float, **extra: Any) -> Any:
    """The solver, with those of the options that it takes."""
    import pulp

    kind = type(pulp.getSolver(settings.solver, msg=False))
    options = {"msg": False, "timeLimit": seconds, "gapRel": 0.0, "gapAbs": GAP, "warmStart": warm, **extra}
    if settings.solver.startswith("GLPK"):
        options["timeLimit"] = math.ceil(seconds)
    taken = inspect.signature(kind).parameters
    solver = kind(**{name: value for name, value in options.items() if name in taken})
    solver.tmpDir = os.path.relpath(settings.folder or ".")  # PuLP splits its commands at spaces
    return solver


def values_of(problem: Any) -> Values:
    return {variable.name: variable.varValue for variable in problem.variables() if variable.varValue is not None}
