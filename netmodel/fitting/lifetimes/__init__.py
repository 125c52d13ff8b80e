"""Idler lives from replacement records.

Start at `fit`. `rows` turns records into censored lives, and `weibull_fit` estimates their
distribution.
"""
