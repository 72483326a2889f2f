"""Call flowbound from research code: arrays in, a search of your own, then CP-SAT with one more constraint."""

import networkx as nx
import numpy as np
from ortools.sat.python import cp_model

import flowbound
from flowbound.exact.cpsat import CpSatModel

rng = np.random.default_rng(0)
instance = flowbound.Instance(rng.integers(1, 20, size=(7, 3)), machines=[2, 1, 2])

# Random search, with a thousand orders decoded in one call. Its best order starts the solver.
orders = rng.permuted(np.tile(np.arange(7), (1000, 1)), axis=1)
values = flowbound.evaluate_orders(instance, orders)
result = flowbound.solve(instance, start=orders[values.argmin()])
print(f"random search {values.min():g}, optimum {result.value}")

# The same jobs under a precedence graph, with a rule that flowbound does not have: job 6 ends by time 45.
built = CpSatModel(instance.replace(precedences=nx.DiGraph([(0, 1), (0, 2)])))
built.model.add(built.completion(6) <= 45 // instance.tick)
solver = cp_model.CpSolver()
assert solver.solve(built.model) == cp_model.OPTIMAL
print("with the graph and the deadline:", max(row.end for row in built.schedule(solver)))
