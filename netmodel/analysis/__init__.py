"""Steady-state throughput, without simulating time. Start at `mean_throughput`.

- `structure/` reduces the flow graph to a tree of series, parallel and irreducible parts.
- `solver/` passes means or distributions up that tree, and the loss gradient back down.
- `distributions/` adds flow distributions and takes their minima, exactly or within bounds.
- `crossovers/` solves the irreducible blocks, and `monte_carlo/` samples those too wide for it.
- `sharing/` finds who carries what in each state, by the flow rule.
- `measures/` gives the figures beyond the mean.
"""
