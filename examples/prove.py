"""Prove a small instance optimal, and have the result re-checked without a solver."""

import flowbound

instance = flowbound.Instance(
    times=[[4, 9, 3], [7, 5, 6], [2, 8, 8], [6, 3, 2], [5, 7, 4], [3, 4, 9]],
    machines=[1, 2, 1],
    weight=[1, 1, 2, 1, 3, 1],
    objective="total_completion",
)
result = flowbound.solve(instance, time_limit=60)
print(result)

report = flowbound.verify(instance, result)
print(report)
assert result.status == "optimal"
assert report.ok
