"""Independent replications of a model.

Start at `experiment`. `run_length` and `warmup` size the runs, `threads` shares them among workers,
each a `worker` with a `working_copy` of the model, and `traces` reads a run event by event.
`rare_stops` picks the stops that are sampled on purpose.
"""
