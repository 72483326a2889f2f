"""Certify the gap of your own heuristic, here the shortest total time first."""

import flowbound

instance = flowbound.generate("total-completion", jobs=30, stages=3, seed=7)
order = sorted(range(instance.n_jobs), key=lambda job: sum(instance.times[job]))

result = flowbound.certify(instance, order, decoder="shortest-first", time_limit=2)
print(f"{result.value} is at most {result.checked_gap:.1%} above optimal")
assert flowbound.verify(instance, result).fully_checked
