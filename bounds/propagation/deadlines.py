"""Destructive bounds: refute a trial makespan, and every schedule takes a tick more."""

import json
from collections.abc import Iterator

from ...models.board import Board, Engine
from .propagator import Propagator, full_plan
from .search import Search

SEARCH_OPERATIONS = 4_000  # above this, a supposition costs too much
# What keeps a certificate small and quick to verify. A step costs the verifier a pass over the jobs.
MOST_STEPS_TIMES_JOBS = 2_500_000
MOST_BYTES = 950_000


def engine(board: Board) -> Engine:
    """The dichotomy by propagation, then by shaving and branching, until the proofs grow too long."""
    propagator = Propagator(board.line, full_plan(board.line, board.score), carry=True)
    yield from dichotomy(board, propagator, "propagation", 0)
    if board.line.hold.size <= SEARCH_OPERATIONS:
        yield from climb(board, propagator)


def dichotomy(board: Board, propagator: Propagator, method: str, least: int) -> Engine:
    """Find the first deadline, from `least` on, that propagation cannot refute (Carpov et al., 3.2.6).

    It is mostly close to the bound, so the trials gallop up from there before they halve the range.
    """
    standing, stride = board.score, 1
    while (lower := max(least, board.checked)) < (standing := min(standing, board.score)):
        deadline = min(lower + stride - 1, (lower + standing) // 2)
        propagator.reset(deadline)
        yield from propagator.propagate()
        if propagator.refuted and _prove(board, propagator, method):
            stride *= 4
        else:
            standing = deadline


def climb(board: Board, propagator: Propagator) -> Engine:
    """Search at rising deadlines. Each costs more than the last, so the stride adapts to keep the growth gentle."""
    search, finest = Search(propagator), 1 + board.checked // 20_000
    standing, stride, spent, shaving = board.score, finest, 0, False
    while (lower := board.checked) + finest <= (standing := min(standing, board.score)):
        stride = max(finest, min(stride, (standing - lower + 1) // 2))
        deadline, slices = lower + stride - 1, 0
        patience = 20 + 2 * spent if stride > finest or not shaving else None
        for slices, _ in enumerate(_refute(search, deadline, shaving), 1):
            yield
            if not board.checked <= deadline < board.score or slices == patience:
                break
        else:
            if propagator.refuted and _prove(board, propagator, "shaving"):
                stride = stride * 2 if 3 * slices <= spent + 6 else stride
            elif shaving or stride > finest:
                standing = deadline
            else:
                shaving = True
        if slices == patience:
            shaving, stride = shaving or stride == finest, stride // 2
        spent += slices


def _refute(search: Search, deadline: int, shaving: bool) -> Iterator[None]:
    search.propagator.reset(deadline)
    yield from search.propagator.propagate()
    if shaving:
        yield from search.shave_all()
    yield from search.branch()


def _prove(board: Board, propagator: Propagator, method: str) -> bool:
    """Put the refutation on the board, unless its certificate is too long."""
    certificate, steps = propagator.certificate()
    if steps * (len(board.line.hold) + 50) > MOST_STEPS_TIMES_JOBS or len(json.dumps(certificate)) > MOST_BYTES:
        return False
    board.prove(certificate["deadline"] + 1, method, certificate)
    return True
