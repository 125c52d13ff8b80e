"""`size`. Start at `study`.

`scales` says which values may be tried, and `threshold_search` finds where the throughput crosses
the target.
"""
