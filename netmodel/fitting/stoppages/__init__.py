"""Failure and repair rates from a stoppage log.

Start at `fit`. It reads `rows`, sorts them by `causes`, joins them in `merge_stops`, finds each
element's running time in `exposure`, and ends with `rate_estimates`, `repair_distributions` and
`diagnostics`.
"""
