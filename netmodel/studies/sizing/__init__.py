"""`size`. Start at `study`.

`threshold_search` finds where the throughput crosses the target.
"""
