"""The formulas of reliability theory, with no knowledge of layouts.

Start at `rates`. `series_rule` and `parallel_rule` make equivalent elements, and
`fractal_recursion` is the recursion for K_n. `time_distributions` fits each distribution to a mean
and a cv, and `confidence_intervals` holds the t and Wilson intervals.
"""
