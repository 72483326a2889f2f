"""The published methods by name, and the problems that each takes. Importing this loads no numba."""

from dataclasses import dataclass
from importlib import import_module

from ...models import InputError, Instance, limits
from ...models.board import Board, Engine


@dataclass(frozen=True)
class Published:
    """One method of `solve`. `module` holds a function of the method's name, with underscores for hyphens."""

    name: str
    module: str
    summary: str
    refuses: tuple[str, ...] = ("precedences",)  # among `Instance.settings`
    most_jobs: int = limits.JOBS  # lower where the paper's population grows with the jobs
    loads_then_runs: bool = False  # the makespan on two stages, the first with one machine

    @property
    def takes(self) -> str:
        """The problems that the method takes, in one line."""
        if self.loads_then_runs:
            return "makespan on two stages, the first with one machine; every setting"
        size = f"; up to {self.most_jobs:,} jobs" if self.most_jobs < limits.JOBS else ""
        return f"every objective; every setting but {', '.join(self.refuses)}{size}"

    def refuse_misfit(self, instance: Instance) -> None:
        """Raise an InputError that names what the method cannot take in this instance, if anything."""
        if misfit := next(iter(self._misfits(instance)), None):
            raise InputError(f"the method {self.name!r} cannot take {misfit}. It takes: {self.takes}")

    def engine(self, board: Board, seed: int) -> Engine:
        """The method with its paper's parameters. It needs no schedule on the board, and reads none."""
        function = getattr(import_module(f".{self.module}", __package__), self.name.replace("-", "_"))
        yield from function.engine(board, seed)

    def _misfits(self, instance: Instance) -> list[str]:
        misfits = [f"the setting {setting!r}" for setting in self.refuses if setting in instance.settings]
        if instance.n_jobs > self.most_jobs:
            misfits.append(f"{instance.n_jobs:,} jobs")
        if self.loads_then_runs:
            if instance.objective != "makespan":
                misfits.append(f"the objective {instance.objective!r}")
            if instance.n_stages != 2:
                misfits.append(f"{instance.n_stages} stage{'s' * (instance.n_stages > 1)}")
            if instance.machines[0] > 1:
                misfits.append(f"{instance.machines[0]} machines at the first stage")
        return misfits


METHODS: dict[str, Published] = {
    method.name: method
    for method in (
        Published("ack", "completion", "Azizoglu et al.: the best of three dispatching rules"),
        Published("ho", "completion", "Ho: local search by bubble sort, insertion and interchange"),
        Published("sr", "completion", "Sridhar and Rajendran: simulated annealing over job orders"),
        Published("aa", "three_phases", "AA: a genetic phase, Diffusion and Infusion, rippling", most_jobs=3000),
        Published("ga-serifoglu-ulusoy", "serifoglu_ulusoy", "Şerifoğlu and Ulusoy: a genetic algorithm"),
        Published(
            "ga-oguz-cheung",
            "oguz_cheung",
            "Oğuz and Cheung: a genetic algorithm with an elite group and strategic moves",
            refuses=("precedences", "no_wait", "permutation"),
            most_jobs=3000,
        ),
        Published("ga-yoon", "yoon", "Yoon: a plain genetic algorithm"),
        Published("hga-yoon", "yoon", "Yoon: a genetic algorithm with seeds and a development step"),
        Published("ls", "carpov", "Carpov et al.: list scheduling", refuses=(), loads_then_runs=True),
        Published(
            "arls", "carpov", "Carpov et al.: adaptive randomized list scheduling", refuses=(), loads_then_runs=True
        ),
    )
}
