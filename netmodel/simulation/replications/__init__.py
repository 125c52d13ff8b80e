"""Independent replications of a model.

Start at `experiment`. `run_length` and `warmup` size the runs, `threads` shares them among workers,
each a `worker`, and `traces` reads a run event by event.
"""
