"""Formula bounds on the makespan."""
