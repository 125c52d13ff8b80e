"""Small tools that know nothing of mines.

`frozen_record` and `result_tables` are the bases of all results: start there. `atomic_write` saves
files, `progress` reports long work, `flow_levels` holds a flow's distribution, and `machine` finds
the cores and the cache of compiled code.
"""
