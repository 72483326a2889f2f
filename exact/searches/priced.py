"""Branch and bound for the sum objectives, on windows of start times, with machine prices tuned at each node.

A node's bound is the machine-price bound of the schedules within its windows. Reduced costs then narrow the
windows, and a branch splits one of them at its averaged relaxed start. The least bound among the open nodes
holds for all schedules, so taking that node next raises the proven bound as the search goes. The worst case
is exponential; the tree grows with the gap between the bound at the root and the optimum.
"""

import heapq
import threading

import numpy as np

from ...bounds.prices import machines
from ...models.board import Board, Engine
from ...models.line import Line
from .priced_nodes import METHOD, Brancher, Node, Root, root_of

__all__ = ["METHOD", "applies", "engine", "engines", "ready"]

MOST_TERMS = 3000  # operations, skipped ones included, and precedences
MOST_CELLS = 500_000  # operations × ticks
MOST_BYTES = 150_000_000  # of open nodes; beyond this the search goes depth first
DIVING = 0.15  # the share of nodes that follow their parent at once, in search of schedules
DIVE = 20  # the nodes that a dive is expected to take


def applies(line: Line) -> bool:
    """Whether the search can take the line, and its nodes are cheap enough to be of use."""
    if line.makespan or line.permutation or (line.sublots.max() > 1 and not line.no_wait):
        return False
    busiest = ((line.sizes * line.hold).sum(axis=0) // line.machines).max()
    ticks = int(busiest + line.hold.sum(axis=1).max() + np.ptp(line.release))
    return line.hold.size + len(line.arcs) <= MOST_TERMS and line.hold.size * ticks <= MOST_CELLS


def ready(board: Board) -> bool:
    """Whether the root's prices are there, so that the search need neither wait for them nor compute them."""
    return bool(board.notes.get("prices_settled"))


def engine(board: Board) -> Engine:
    """Search until the incumbent is proven optimal. Computes the root's prices unless another engine does."""
    return engines(board, 1)[0]


def engines(board: Board, workers: int) -> list[Engine]:
    """Engines that share one tree, and may run in different threads."""
    tree = _Tree(board)
    return [tree.work(worker) for worker in range(workers)]


class _Tree:
    """The open nodes. A node that a worker has taken stays in `taken` until all its offspring are back."""

    def __init__(self, board: Board) -> None:
        self.board, self.lock = board, threading.Lock()
        self.root: Root | None = None
        self.planted = False
        self.heap: list[Node] = []
        self.taken: dict[int, float] = {}
        self.room = 0

    def work(self, worker: int) -> Engine:
        """One worker's share of the search."""
        if not applies(self.board.line):
            return
        yield from machines.engine(self.board)
        while not ready(self.board):
            yield
        if (root := self._plant()) is None:
            return
        brancher, expanded, dived = Brancher(self.board, root, worker), 0, 0
        while self.board.bound < self.board.score:
            stack, diving = self._take(worker, root), dived + DIVE <= DIVING * expanded
            yield
            while stack:
                children = yield from brancher.expand(stack.pop())
                expanded, dived = expanded + 1, dived + diving
                children.sort(reverse=True)
                with self.lock:
                    while len(children) > diving and len(self.heap) < self.room:
                        heapq.heappush(self.heap, children.pop(0))
                stack += children

    def _plant(self) -> Root | None:
        with self.lock:
            if not self.planted and self.board.bound < self.board.score:
                self.planted, self.root = True, root_of(self.board)
                if self.root:
                    self.heap.append(self.root.node)
                    self.room = MOST_BYTES // self.root.node.size
            return self.root

    def _take(self, worker: int, root: Root) -> list[Node]:
        """Prove the least bound still open, and hand out the best node, if there is one."""
        with self.lock:
            self.taken.pop(worker, None)
            score = self.board.score
            if self.heap and self.heap[0].bound > root.cutoff(score):
                self.heap.clear()
            stack = [heapq.heappop(self.heap)] if self.heap else []
            if stack:
                self.taken[worker] = stack[0].bound
            least = root.score(min(self.taken.values())) if self.taken else score
            self.board.prove(min(least, score), METHOD)
            return stack
