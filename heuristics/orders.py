"""Job orders that keep the precedences."""

from heapq import heapify, heappop, heappush

import numpy as np

from ..models.line import Floats, Ints, Line


def order_by(line: Line, keys: Floats | Ints) -> Ints:
    """The jobs by rising key, each put off until its predecessors are placed."""
    if not len(line.arcs):
        return np.argsort(keys, kind="stable")
    waiting_for = np.diff(line.arcs_into).tolist()
    successors: list[list[int]] = [[] for _ in waiting_for]
    for before, after in line.arcs[:, [0, 2]].tolist():
        successors[before].append(after)
    entries = list(zip(keys.tolist(), range(len(keys)), strict=True))
    ready = [entry for entry, count in zip(entries, waiting_for, strict=True) if not count]
    heapify(ready)
    order = []
    while ready:
        order.append(heappop(ready)[1])
        for after in successors[order[-1]]:
            waiting_for[after] -= 1
            if not waiting_for[after]:
                heappush(ready, entries[after])
    return np.array(order, np.int64)
