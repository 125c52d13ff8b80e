"""`sweep`. Start at `study`.

`result` holds the rows compactly.
"""
