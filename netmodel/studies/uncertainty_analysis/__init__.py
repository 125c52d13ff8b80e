"""`uncertainty`. Start at `study`.

`input_ranges` finds what is uncertain, and `tornado` tries each input alone. On a large layout,
`screening` and `surrogate` spare most of the solving.
"""
