"""`sweep`. Start at `study`.

`result` holds the rows compactly, and `interlocked_ends` checks the worst and the best.
"""
