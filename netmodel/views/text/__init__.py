"""Results as terminal text, with one file for each kind of result.

Start at `terminal`, which aligns the tables.
"""
