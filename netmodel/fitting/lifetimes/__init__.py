"""Idler lives from replacement records.

Start at `fit`. `rows` turns records into censored lives, by the `marks` on them. `weibull_fit`
estimates their distribution, and `short_lives` finds a cluster that would distort it.
"""
